import { assert, assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { UmpDecoder, UmpEncoder } from "@tactus/midi/ump";
import { holds } from "../support/property.ts";
import { messagesIn, readCases, words } from "./support.ts";

function decoding(options = {}) {
  const problems = [];
  const decoder = new UmpDecoder({ ...options, onProblem: (problem) => problems.push(problem) });
  return { decoder, problems };
}

Deno.test("packets become the MIDI 1.0 that other implementations make", () => {
  const cases = readCases("ump_to_midi1");
  assertEquals(cases.length, 150);
  for (const each of cases) {
    const bytes = new midi.Encoder().encode(messagesIn(words(each.words.join(" "))));
    assertEquals(Buffer.from(bytes).toString("hex"), each.bytes);
  }
});

Deno.test("any words give well-formed messages, the same wherever they are cut", () => {
  const word = fc.tuple(fc.oneof(fc.nat(4), fc.nat(15)), fc.nat(255), fc.nat(0xffff))
    .map(([type, status, rest]) => (type << 28 | status << 16 | rest) >>> 0);
  let count = 0;
  holds(
    fc.property(fc.array(fc.array(word, { maxLength: 5 }), { size: "medium" }), (chunks) => {
      for (const method of ["decode", "decodeMidi2"]) {
        const [whole, cut] = [decoding(), decoding()];
        const events = whole.decoder[method](Uint32Array.from(chunks.flat()));
        assertEquals(chunks.flatMap((chunk) => cut.decoder[method](chunk)), events);
        assertEquals(cut.problems, whole.problems);
        count += new UmpEncoder().encode(events.map(({ message }) => message)).length;
      }
    }),
  );
  assert(count > 1000);
});

Deno.test("what cannot be read is reported once and skipped, and the next note is heard", () => {
  const skipped = {
    unknownPacket: [
      ...["60000000", "80000000 20903c40", "b0000000 20903c40 20903c40", "40700000 00000000"],
      "f0000000 20903c40 20903c40 20903c40",
    ],
    malformedPacket: [
      ...["20003c40", "20f80000", "10903c40", "10f00000", "10f40000", "2090bc40", "20903cc0"],
      ...["30070000 00000000", "30400000 00000000", "30118000 00000000 30310100 00000000"],
    ],
    untranslatable: ["40603c00 00000000", "40b00600 00000000", "40207f7f 00000000"],
    straySysex: ["30210100 00000000 30210100 00000000 30310100 00000000"],
  };
  for (const [kind, texts] of Object.entries(skipped)) {
    for (const text of texts) {
      const { decoder, problems } = decoding();
      const events = decoder.decode(words(`00000000 ${text} 21c00580`));
      assertEquals(events, [{ group: 2, message: midi.programChange(1, 5) }], text);
      assertEquals(problems.map(({ kind, offset }) => [kind, offset]), [[kind, 1]], text);
    }
  }
});

Deno.test("each group has its own SysEx, and a new one gives up the old", () => {
  const { decoder, problems } = decoding();
  const stream = "30110100 0 3f110200 0 10f80000 30110300 0 3f310400 0 30300000 0";
  assertEquals(decoder.decode(words(stream)), [
    { group: 1, message: midi.timingClock() },
    { group: 16, message: midi.sysex([2, 4]) },
    { group: 1, message: midi.sysex([3]) },
  ]);
  const description = "SysEx in group 1 has no last packet";
  assertEquals(problems, [{ kind: "unterminatedSysex", offset: 5, description }]);
});

Deno.test("the end of a stream reports what is unfinished, and starts afresh", () => {
  const { decoder, problems } = decoding();
  decoder.decode(words("30110100 0 40903c00"));
  decoder.end();
  assertEquals(problems.map(({ kind }) => kind), ["incompletePacket", "unterminatedSysex"]);
  assertEquals(decoder.decode(words("10f80000")), [{ group: 1, message: midi.timingClock() }]);
});

Deno.test("a SysEx may be as long as the limit, which is 1 MiB by default", () => {
  for (const [options, limit] of [[{}, 2 ** 20], [{ maxSysexBytes: 7 }, 7]]) {
    const { decoder, problems } = decoding(options);
    const messages = [limit + 1, limit].map((length) => midi.sysex(new Uint8Array(length).fill(1)));
    const events = decoder.decode(new UmpEncoder().encode(messages));
    assertEquals(events, [{ group: 1, message: messages[1] }]);
    assertEquals(problems.map(({ kind }) => kind), ["sysexTooLong"]);
  }
});

Deno.test("an endless SysEx in every group is reported once each, and takes no more memory", () => {
  const { decoder, problems } = decoding({ maxSysexBytes: 1000 });
  const packets = (part, count) =>
    Uint32Array.from(
      { length: 2 * count },
      (_, index) => index % 2 ? 0 : 0x30060000 | (index >> 1) % 16 << 24 | part << 20,
    );
  decoder.decode(packets(1, 16));
  const middles = packets(2, 16_000);
  const before = Deno.memoryUsage().external;
  for (let round = 0; round < 100; round++) assertEquals(decoder.decode(middles), []);
  // Keeping it all would take 9.6 MB.
  assert(Deno.memoryUsage().external - before < 1e6);
  assertEquals(problems.map(({ kind }) => kind), Array(16).fill("sysexTooLong"));
});

Deno.test("bad words or options throw, and nothing of the call is taken", () => {
  const decoder = new UmpDecoder();
  assertThrows(() => decoder.decode([0x40903c00, -1]), RangeError, "words[1] must be 0 to");
  assertThrows(() => decoder.decode(Uint8Array.of(1)), TypeError, "received a Uint8Array");
  assertEquals(decoder.decode([0x10f80000]).length, 1);
  assertThrows(() => new UmpDecoder({ maxSysexBytes: -1 }), RangeError, "maxSysexBytes");
  assertThrows(() => new UmpDecoder({ group: 1 }), TypeError, 'no option "group"');
});
