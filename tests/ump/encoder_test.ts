import { assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { UmpDecoder, UmpEncoder } from "@tactus/midi/ump";
import { controls, stateOf } from "../state/support.ts";
import { anyChannel, anyDataByte, anyMessage, holds } from "../support/property.ts";
import { hex, messagesIn, readCases, words } from "./support.ts";

const { noteOff, noteOn, programChange } = midi;
const encoded = (...messages) => hex(new UmpEncoder().encode(messages.flat())).join(" ");

Deno.test("MIDI 1.0 becomes the packets that other implementations make", () => {
  const cases = readCases("ump_from_midi1");
  assertEquals(cases.length, 150);
  for (const { bytes, group, protocol, words } of cases) {
    const messages = new midi.Decoder().decode(Buffer.from(bytes, "hex"));
    const encoder = new UmpEncoder({ group, protocol });
    assertEquals(messages.flatMap((message) => hex(encoder.encode(message))), words, bytes);
    assertEquals(hex(new UmpEncoder({ group, protocol }).encode(messages)), words, bytes);
  }
});

Deno.test("any MIDI 1.0 survives the trip through packets of protocol 1", () =>
  holds(fc.property(fc.array(anyMessage), anyChannel, (messages, group) => {
    const packets = new UmpEncoder({ group, protocol: 1 }).encode(messages);
    assertEquals(new UmpDecoder().decode(packets), messages.map((message) => ({ group, message })));
  })));

Deno.test("MIDI 1.0 survives the trip to MIDI 2.0 and back", () => {
  const folded = [0, 6, 32, 38, 98, 99, 100, 101];
  const phrase = fc.oneof(
    { weight: 4, arbitrary: anyMessage.filter(({ controller }) => !folded.includes(controller)) },
    fc.tuple(
      fc.constantFrom(midi.rpnMessages, midi.nrpnMessages),
      ...[anyChannel, fc.nat(16382), fc.nat(16383)],
    ).map(([build, ...values]) => build(...values)),
    fc.tuple(anyChannel, fc.nat(16383), anyDataByte).map(([channel, bank, program]) => [
      ...midi.controllerMessages(channel, 0, bank),
      programChange(channel, program),
    ]),
  );
  holds(
    fc.property(fc.array(phrase, { maxLength: 40, size: "max" }), (phrases) => {
      const expected = phrases.flat().map((message) =>
        message.type === "noteOn" && message.velocity === 0
          ? noteOff(message.channel, message.note)
          : message
      );
      assertEquals(messagesIn(new UmpEncoder().encode(phrases.flat())), expected);
    }),
    500,
  );
});

Deno.test("every bend and parameter value survives, and the ends and centre stay so", () => {
  for (let value = 0; value < 16384; value++) {
    const messages = [
      midi.pitchBend(1, value - 8192),
      ...midi.rpnMessages(1, 1, value),
      ...midi.nrpnMessages(1, 1, value),
    ];
    assertEquals(messagesIn(new UmpEncoder().encode(messages)), messages);
  }
  assertEquals(
    encoded([-8192, 0, 8191].map((value) => midi.pitchBend(1, value))),
    "40e00000 00000000 40e00000 80000000 40e00000 ffffffff",
  );
});

Deno.test("an RPN that counts units is shifted, and rounded on the way back", () => {
  assertEquals(encoded(midi.rpnMessages(1, 0, 96 << 7)), "40200000 c0000000");
  assertEquals(encoded(midi.rpnMessages(1, 32, 16383)), "40200020 ffffffff");
  assertEquals(messagesIn(words("40200000 03ffffff")), midi.rpnMessages(1, 0, 2 << 7));
  assertEquals(messagesIn(words("40200000 ffffffff")), midi.rpnMessages(1, 0, 16383));
});

Deno.test("a lone MSB goes before its channel's next message, and before any note", () => {
  const range = controls("101=0 100=0 6=12");
  assertEquals(
    encoded(range, midi.timingClock(), midi.pitchBend(2, 0)),
    "10f80000 40e10000 80000000",
  );
  assertEquals(encoded(range, midi.pitchBend(1, 0)), "40200000 18000000 40e00000 80000000");
  assertEquals(encoded(range, noteOn(2, 0, 64)), "40200000 18000000 40910000 80000000");
  assertEquals(
    encoded(range, midi.systemReset(), controls("6=1 38=1")),
    "40200000 18000000 10ff0000",
  );
  assertEquals(encoded(range, controls("121=0 6=1 38=1")), "40200000 18000000 40b07900 00000000");
  const mpe = [...controls("100=6 101=0 6=15"), noteOn(2, 60)];
  assertEquals(stateOf(messagesIn(new UmpEncoder().encode(mpe))).channel(2).notes.length, 1);
});

Deno.test("a flush gives a lone MSB once, and a late LSB still completes it", () => {
  const encoder = new UmpEncoder();
  assertEquals(
    hex(encoder.encode([...controls("99=0 98=1 6=2"), ...controls("99=0 98=1 6=3", 16)])),
    [],
  );
  assertEquals(hex(encoder.flush()).join(" "), "40300001 04000000 403f0001 06000000");
  assertEquals(hex(encoder.flush()), []);
  assertEquals(hex(encoder.encode(controls("38=1"))), ["40300001", "04040000"]);
});

Deno.test("with onTimeout, a lone MSB comes out by itself", async () => {
  const clock = new midi.VirtualClock();
  const late = [];
  const onTimeout = (words) => late.push([clock.now(), ...hex(words)]);
  const encoder = new UmpEncoder({ clock, onTimeout });
  encoder.encode(controls("101=0 100=0 6=1"));
  await clock.advance(20);
  encoder.encode(controls("38=0"));
  encoder.encode(controls("6=2"));
  await clock.advance(1000);
  assertEquals(late, [[45, "40200000", "04000000"]]);
});

Deno.test("a bank rides on one program change, and keeps the half that is not sent again", () => {
  const program = programChange(1, 1);
  assertEquals(
    encoded(controls("0=2 32=3"), program, program, controls("0=4"), program),
    "40c00001 01000203 40c00000 01000000 40c00001 01000403",
  );
});

/** One of each kind, with words worked out from the specification's diagrams. */
const MIDI2 = [
  ["40003c4a 80000001", "midi2PerNoteRegistered", { note: 60, controller: 74, value: 2 ** 31 + 1 }],
  ["40103cff 00000001", "midi2PerNoteAssignable", { note: 60, controller: 255, value: 1 }],
  ["40200102 12345678", "midi2Rpn", { number: 130, value: 0x12345678 }],
  ["40307f7e ffffffff", "midi2Nrpn", { number: 16382, value: 2 ** 32 - 1 }],
  ["40400001 ffffffff", "midi2RelativeRpn", { number: 1, change: -1 }],
  ["40500001 7fffffff", "midi2RelativeNrpn", { number: 1, change: 2 ** 31 - 1 }],
  ["40603c00 00000000", "midi2PerNotePitchBend", { note: 60, value: -(2 ** 31) }],
  ["40803c00 00010000", "midi2NoteOff", { note: 60, velocity: 1 }],
  ["40903c03 ffff7900", "midi2NoteOn", {
    ...{ note: 60, velocity: 65535, attributeType: 3, attribute: 60.5 * 512 },
  }],
  ["40a07f00 00000002", "midi2PolyPressure", { note: 127, pressure: 2 }],
  ["40b00700 00000003", "midi2ControlChange", { controller: 7, value: 3 }],
  ["40c00000 05000000", "midi2ProgramChange", { program: 5 }],
  ["40c00001 05000000", "midi2ProgramChange", { program: 5, bank: 0 }],
  ["40d00000 00000004", "midi2ChannelPressure", { pressure: 4 }],
  ["40e00000 80000001", "midi2PitchBend", { value: 1 }],
  ["40f03c02 00000000", "midi2PerNoteManagement", { note: 60, detach: true, reset: false }],
];

Deno.test("each MIDI 2.0 message is written and read at full resolution", () => {
  for (const [text, type, fields] of MIDI2) {
    const message = { type, channel: 1, ...fields };
    assertEquals(encoded(message), text);
    assertEquals(new UmpDecoder().decodeMidi2(words(text)), [{ group: 1, message }]);
    for (const name of ["channel", ...Object.keys(fields)]) {
      for (const bad of [2 ** 32, 0.5, "1", null]) {
        assertThrows(() => encoded({ ...message, [name]: bad }), Error, name);
      }
    }
  }
});

Deno.test("protocol 1 translates a MIDI 2.0 message, or refuses it", () => {
  const encoder = new UmpEncoder({ protocol: 1 });
  const note = { type: "midi2NoteOn", channel: 2, note: 60, velocity: 0 };
  assertEquals(hex(encoder.encode(note)), ["20913c01"]);
  const bend = { type: "midi2PerNotePitchBend", channel: 1, note: 60, value: 0 };
  assertThrows(() => encoder.encode(bend), TypeError, "no form in protocol 1");
});

Deno.test("a bad message or option throws, and nothing of its call is taken", () => {
  const encoder = new UmpEncoder();
  const bend = midi.pitchBend(1, 0);
  const bad = [
    ...[undefined, 5, { type: "tempo" }, { type: "sysex", data: Uint8Array.of(0xf0) }],
    ...[{ channel: 0 }, { channel: "1" }, { note: 128 }, { velocity: 0.5 }]
      .map((change) => ({ ...noteOn(1, 60), ...change })),
    ...[8192, -8193, 0.5, "1", 2 ** 31 - 1].map((value) => ({ ...bend, value })),
  ];
  for (const message of bad) {
    assertThrows(() => encoder.encode([...controls("0=1"), bend, message]), Error, "Cannot encode");
  }
  assertEquals(hex(encoder.encode(programChange(1, 0))), ["40c00000", "00000000"]);
  assertThrows(() => new UmpEncoder({ group: 0 }), RangeError, "group must be 1 to 16");
  assertThrows(() => new UmpEncoder({ protocol: 3 }), RangeError, "protocol must be 1 or 2");
  assertThrows(() => new UmpEncoder({ timeout: 5 }), TypeError, "onTimeout must be a function");
  assertThrows(() => new UmpEncoder({ groups: 1 }), TypeError, 'no option "groups"');
});

Deno.test("an MPE configuration without an LSB keeps its place among other channels", () => {
  const configure = (channel, members) => controls(`100=6 101=0 6=${members}`, channel);
  const phrases = [
    configure(1, 10),
    configure(16, 10),
    controls("101=0 100=0 6=24", 2),
    controls("101=0 100=0 6=12 38=0", 15),
    [midi.pitchBend(3, 100)],
  ];
  const view = (state) => [state.zones, state.channel(3).bend];
  holds(fc.property(fc.array(fc.constantFrom(...phrases), { maxLength: 5 }), (chosen) => {
    // Channels 2 and 15 are never in one zone here, so the order of their ranges does not matter.
    const encoder = new UmpEncoder();
    const packets = [...encoder.encode(chosen.flat()), ...encoder.flush()];
    assertEquals(view(stateOf(messagesIn(packets))), view(stateOf(chosen.flat())));
  }));
});

Deno.test("an LSB that comes first waits for its MSB, whatever comes between", () => {
  assertEquals(
    encoded(controls("99=0 98=1 38=1"), noteOn(2, 0, 64), controls("6=2")),
    "40910000 80000000 40300001 04040000",
  );
});

Deno.test("a reset forgets the bank and the selected parameter", () => {
  for (const reset of [midi.systemReset(), midi.sysex([0x7e, 0x7f, 9, 1])]) {
    const encoder = new UmpEncoder();
    encoder.encode([...controls("0=1 32=3 99=0 98=1"), reset]);
    const after = encoder.encode([...controls("6=1 38=1"), programChange(1, 0)]);
    assertEquals(hex(after), ["40c00000", "00000000"]);
  }
});

Deno.test("words that were handed out never change, and an array's have their own buffer", () => {
  const encoder = new UmpEncoder();
  const messages = Array.from({ length: 5000 }, (_, index) => {
    if (index % 1000 === 999) return midi.sysex(new Uint8Array(index * 15).fill(index & 0x7f));
    return index % 7 === 0 ? midi.timingClock() : midi.pitchBend(1, index);
  });
  const results = messages.map((message, index) => {
    if (index % 10 > 0) return encoder.encode(message);
    const own = encoder.encode([message]);
    assertEquals(own.buffer.byteLength, own.byteLength);
    return own;
  });
  assertEquals(results.flatMap(messagesIn), messages);
});

Deno.test("an encoder goes on after the buffer of a result was transferred", () => {
  for (const next of [noteOn(1, 61), midi.timingClock()]) {
    const encoder = new UmpEncoder();
    encoder.encode(noteOn(1, 60)).buffer.transfer();
    assertEquals(hex(encoder.encode(midi.controlChange(1, 0, 0))), []);
    assertEquals(hex(encoder.flush()), []);
    assertEquals(messagesIn(encoder.encode(next)), [next]);
  }
});
