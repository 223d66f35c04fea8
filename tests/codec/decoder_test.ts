import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Buffer } from "node:buffer";
import { controlChange, Decoder, noteOn, sysex, unpackMessage } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { bytesOf, cases, decodeAll, hexOfMessages } from "./support.ts";

const oneByOne = (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte));

const anyBytes = fc.array(
  fc.oneof(
    { arbitrary: fc.nat(127), weight: 6 },
    { arbitrary: fc.integer({ min: 0x80, max: 0xef }), weight: 2 },
    fc.integer({ min: 0xf0, max: 0xff }),
    fc.constantFrom(0xf0, 0xf7),
  ),
  { maxLength: 200, size: "max" },
).map((bytes) => Uint8Array.from(bytes));

Deno.test("the decoder agrees with alsa-lib on every shared case, whole and byte by byte", () => {
  assertEquals(cases.length, 113);
  for (const { name, bytes, messages } of cases) {
    assertEquals(hexOfMessages(decodeAll([bytesOf(bytes)]).messages), messages, name);
    assertEquals(hexOfMessages(decodeAll(oneByOne(bytesOf(bytes))).messages), messages, name);
  }
});

Deno.test("any chunking of any bytes gives the same messages and problems", () =>
  holds(fc.property(anyBytes, fc.array(fc.nat(200)), fc.nat(8), (bytes, cuts, maxSysexBytes) => {
    const edges = [0, ...cuts.sort((a, b) => a - b), 200];
    const chunks = edges.slice(1).map((edge, index) => bytes.subarray(edges[index], edge));
    const whole = decodeAll([bytes], { maxSysexBytes });
    assertEquals(decodeAll(chunks, { maxSysexBytes }), whole);
    assertEquals(decodeAll(oneByOne(bytes), { maxSysexBytes }), whole);
  })));

Deno.test("a long chunk decodes as its single bytes do, however dense its results", () => {
  const all = cases.map(({ bytes }) => bytes).join("");
  for (const hex of [all, "f6".repeat(5000), "90f4".repeat(2500), "f8" + "90f6".repeat(2500)]) {
    assertEquals(decodeAll([bytesOf(hex)]), decodeAll(oneByOne(bytesOf(hex))));
  }
});

Deno.test("decodePacked gives what decode gives", () =>
  holds(fc.property(anyBytes, (bytes) => {
    const messages = [];
    new Decoder().decodePacked(
      bytes,
      (packed) => messages.push(unpackMessage(packed)),
      (data) => messages.push(sysex(data)),
    );
    assertEquals(messages, new Decoder().decode(bytes));
  })));

Deno.test("decodePacked packs status and data, and passes over SysEx unless asked", () => {
  const packed = [];
  new Decoder().decodePacked(bytesOf("913c7f f001f7 c005 06 f8"), (each) => packed.push(each));
  assertEquals(packed, [0x7f3c91, 0x05c0, 0x06c0, 0xf8]);
});

Deno.test("each problem is reported once, at its first byte, and decoding carries on", () => {
  for (
    const [hex, problems] of [
      ["01 02 f8 03 c005", ["strayData@0"]],
      ["f6 01 f6 02 c005", ["strayData@1", "strayData@3"]],
      ["f4 f5 f9 fd c005", [0, 1, 2, 3].map((offset) => `undefinedStatus@${offset}`)],
      ["f8 903c c005", ["incompleteMessage@1"]],
      ["903c7f f8 3e f8 c005", ["incompleteMessage@4"]],
      ["f2 01 f7 c005", ["incompleteMessage@0", "straySysexEnd@2"]],
      ["f8 f001 c005", ["unterminatedSysex@1"]],
      ["f001 f002f7 c005", ["unterminatedSysex@0"]],
      ["f8 f0010203 04 05 f7 c005", ["sysexTooLong@1"]],
      ["f0010203 04 c005", ["sysexTooLong@0"]],
      ["f0010203 f8 f7 c005", []],
    ]
  ) {
    const result = decodeAll([bytesOf(hex)], { maxSysexBytes: 3 });
    assertEquals(result.problems, problems, hex);
    assertEquals(hexOfMessages(result.messages).at(-1), "c005", hex);
  }
});

Deno.test("SysEx past the limit is dropped whole, and real-time bytes inside it come through", () => {
  const { messages } = decodeAll([bytesOf("f0010203f804f7 f005f7")], { maxSysexBytes: 2 });
  assertEquals(hexOfMessages(messages), ["f8", "f005f7"]);
});

Deno.test("by default 1 MiB of SysEx data passes and one byte more does not", () => {
  const data = Uint8Array.from({ length: 2 ** 20 }, (_, index) => index % 127);
  assertEquals(decodeAll([[0xf0], data, [0xf7]]), { messages: [sysex(data)], problems: [] });
  assertEquals(decodeAll([[0xf0], data, [0, 0xf7]]), {
    messages: [],
    problems: ["sysexTooLong@0"],
  });
});

Deno.test("an endless SysEx holds no memory", () => {
  const decoder = new Decoder();
  const chunk = new Uint8Array(2 ** 20);
  const before = Deno.memoryUsage().external;
  decoder.decode([0xf0]);
  for (let count = 0; count < 32; count++) decoder.decode(chunk);
  assert(Deno.memoryUsage().external - before < 8 * 2 ** 20);
});

Deno.test("SysEx data shares memory with neither the chunk nor later messages", () => {
  const decoder = new Decoder();
  const chunk = Buffer.from([0xf0, ...Array(100).fill(1), 0xf7]);
  const messages = decoder.decode(chunk);
  decoder.decode(chunk.fill(2, 1, 101));
  assertEquals(messages, [sysex(Array(100).fill(1))]);
});

Deno.test("end reports what is unfinished, reset does not, and both start a new stream", () => {
  const problems = [];
  const decoder = new Decoder({ onProblem: (problem) => problems.push(problem) });
  decoder.decode(bytesOf("903c7f 3e"));
  decoder.end();
  decoder.decode(bytesOf("f00102"));
  decoder.end();
  decoder.decode(bytesOf("903c"));
  decoder.reset();
  assertEquals(decoder.decode(bytesOf("7f 3c7f")), []);
  assertEquals(problems, [
    { kind: "incompleteMessage", offset: 3, description: "Message with status 90 is cut off" },
    { kind: "unterminatedSysex", offset: 0, description: "SysEx has no F7 (data bytes: 2)" },
    { kind: "strayData", offset: 0, description: "Data from 7F on has no status byte" },
  ]);
});

Deno.test("a callback that throws loses no message, and its error comes after the chunk", () => {
  const decoder = new Decoder();
  const seen = [];
  const fails = (packed) => {
    throw new Error(`Failure ${seen.push(packed)}`);
  };
  assertThrows(() => decoder.decodePacked(bytesOf("903c7f c005 b007"), fails), Error, "Failure 1");
  assertEquals(seen, [0x7f3c90, 0x05c0]);
  assertEquals(decoder.decode([100]), [controlChange(1, 7, 100)]);
});

Deno.test("an onProblem that throws leaves the decoder in step with the stream", () => {
  const decoder = new Decoder({
    onProblem({ kind, offset }) {
      throw new Error(`${kind}@${offset}`);
    },
  });
  assertThrows(() => decoder.decode(bytesOf("b007 903c")), Error, "incompleteMessage@0");
  assertEquals(decoder.decode([100, 62]), [noteOn(1, 60, 100)]);
  assertThrows(() => decoder.end(), Error, "incompleteMessage@5");
  assertEquals(decoder.missingBytes, 0);
});

Deno.test("bytes decoded from inside a callback follow the chunk in hand", () => {
  const decoder = new Decoder();
  const outer = [];
  let inner;
  decoder.decodePacked(bytesOf(`90${"3c7f".repeat(3000)} b007`), (packed) => {
    if (outer.push(packed) === 1) inner = decoder.decode(bytesOf("64 c0"));
  });
  assertEquals(outer, Array(3000).fill(0x7f3c90));
  assertEquals(inner, [controlChange(1, 7, 100)]);
  assertEquals(hexOfMessages(decoder.decode([5])), ["c005"]);
});

Deno.test("a reset from inside a callback acts after the chunk in hand", () => {
  const decoder = new Decoder({ onProblem: () => decoder.reset() });
  assertEquals(decoder.decode(bytesOf(`f4 90${"3c7f".repeat(3000)} 3c`)).length, 3000);
  assertEquals(decoder.missingBytes, 0);
});

Deno.test("the decoder refuses what is no bytes and no option", () => {
  assertThrows(() => new Decoder().decode("903c7f"), TypeError, "must be a Uint8Array or an array");
  assertThrows(() => new Decoder().decode([0x90, 256]), RangeError, "bytes[1] must be 0 to 255");
  assertThrows(() => new Decoder().decodePacked([]), TypeError, "onMessage must be a function");
  assertThrows(() => new Decoder({ maxSysexBytes: -1 }), RangeError, "maxSysexBytes");
  assertThrows(() => new Decoder({ onProblem: true }), TypeError, "onProblem must be a function");
});
