import { assert, assertEquals, assertFalse, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { anyMessage, holds } from "../support/property.ts";

const { noteOn, noteOff, pitchBend, sysex } = midi;

Deno.test("constructors refuse a value out of range and name it", () => {
  const error = assertThrows(() => noteOn(0, 60, 1), RangeError);
  assertEquals(error.message, "Cannot create noteOn as channel must be 1 to 16: received 0");
  assertThrows(() => noteOn(17, 60, 1), RangeError, "channel");
  assertThrows(() => noteOn(1, 60.5, 1), RangeError, "whole number");
  assertThrows(() => noteOn(1, 60, NaN), RangeError, "velocity");
  assertThrows(() => noteOn("1", 60, 1), TypeError, 'received "1"');
  assertThrows(() => noteOn(1, "H4", 1), RangeError, 'received "H4"');
  assertThrows(() => noteOn(1), TypeError, "note");
  assertThrows(() => pitchBend(1, 8192), RangeError, "-8192 to 8191");
  assertThrows(() => midi.quarterFrame(8, 0), RangeError, "piece");
  assertThrows(() => sysex([0xf0, 1, 0xf7]), RangeError, "without the F0 and F7");
  assertThrows(() => sysex([1, 256]), RangeError, "data[1]");
  assertThrows(() => sysex("01"), TypeError, "bytes");
});

Deno.test("sysex keeps its own copy of the data", () => {
  const data = Uint8Array.of(1, 2);
  const message = sysex(data);
  data[0] = 9;
  assertEquals(message.data, Uint8Array.of(1, 2));
});

Deno.test("a bend from a float is symmetric", () => {
  const values = [-1, -0.5, -1e-9, 0, 0.5, 1].map((x) => midi.pitchBendFromFloat(1, x).value);
  assertEquals(values, [-8191, -4096, 0, 0, 4096, 8191]);
  assertThrows(() => midi.pitchBendFromFloat(1, 1.01), RangeError, "-1 to 1");
  assertThrows(() => midi.pitchBendFromFloat(1, NaN), RangeError);
});

Deno.test("status, length and the 14-bit value follow the wire", () => {
  const facts = (m) => [midi.statusByte(m), midi.messageLength(m)];
  assertEquals(facts(noteOn(16, 60, 1)), [0x9f, 3]);
  assertEquals(facts(midi.programChange(2, 5)), [0xc1, 2]);
  assertEquals(facts(sysex([1, 2, 3])), [0xf0, 5]);
  assertEquals(facts(midi.songContinue()), [0xfb, 1]);
  assertEquals([-8192, 0, 8191].map((v) => midi.unsigned14(pitchBend(1, v))), [0, 8192, 16383]);
  assertEquals(midi.unsigned14(midi.songPosition(300)), 300);
  assertEquals([0x93, 0xf8, 0xf4, 0x40].map(midi.statusType), [
    "noteOn",
    "timingClock",
    undefined,
    undefined,
  ]);
});

Deno.test("a note ends by noteOff or by velocity 0, on the same channel, key and port", () => {
  const on = noteOn(1, 60, 90);
  assertEquals([on, noteOn(1, 60, 0), noteOff(1, 60, 9)].map(midi.isNoteEnd), [false, true, true]);
  assert(midi.isNoteOnFor(on, noteOn(1, 60, 0)));
  assertFalse(midi.isNoteOnFor(on, on));
  assertFalse(midi.isNoteOnFor(on, noteOff(1, 61)));
  assertFalse(midi.isNoteOnFor(noteOn(1, 60, 0), noteOff(1, 60)));
  const end = { message: noteOff(1, 60), time: 1, port: "a" };
  assert(midi.isNoteOnFor({ message: on, time: 0, port: "a" }, end));
  assertFalse(midi.isNoteOnFor({ message: on, time: 0, port: "b" }, end));
});

Deno.test("note names take accidentals, either case and a choice of middle C", () => {
  const names = ["C4", "B3", "c#4", "Db4", "DB4", "bb3", "Bbb3", "F##4", "Cb4", "C-1", "G9", "E♭4"];
  assertEquals(
    names.map((name) => midi.noteNumber(name)),
    [60, 59, 61, 61, 61, 58, 57, 67, 59, 0, 127, 63],
  );
  for (const bad of ["", "C", "H4", "G#9", "Cb-1", "C#b4", "C###4", "C4 ", "60"]) {
    assertEquals(midi.noteNumber(bad), undefined, bad);
  }
  assertEquals(midi.noteName(60, { middleC: 3 }), "C3");
  for (let note = 0; note < 128; note++) {
    assertEquals(midi.noteNumber(midi.noteName(note, { middleC: 3 }), { middleC: 3 }), note);
  }
  assertEquals([60, 61].map(midi.noteName), ["C4", "C#4"]);
});

Deno.test("standard controllers and RPNs have names", () => {
  assertEquals([7, 39, 64, 3, 35].map(midi.controllerName), [
    "volume",
    "volumeLsb",
    "sustain",
    undefined,
    undefined,
  ]);
  assertEquals([0, 0x3d << 7, 99].map(midi.rpnName), ["pitchBendRange", "azimuthAngle", undefined]);
});

Deno.test("every message survives text, packing and structuredClone", () => {
  holds(
    fc.property(anyMessage, anyMessage, (message, other) => {
      const text = midi.formatMessage(message);
      assertEquals(midi.parseMessage(text), message);
      assertEquals(midi.parseMessage(text.toUpperCase()), message);
      assert(midi.messagesEqual(structuredClone(message), message));
      assertEquals(midi.messagesEqual(message, other), text === midi.formatMessage(other));
      if (message.type === "sysex") return;
      assertEquals(midi.unpackMessage(midi.packMessage(message)), message);
    }),
    1000,
  );
});

Deno.test("parseMessage takes text as people type it", () => {
  for (const text of ["noteon 1 c4 0x40", " noteOn 1, 60, 64\r\n", "noteOn note = C4 1 64"]) {
    assertEquals(midi.parseMessage(text), noteOn(1, 60, 64));
  }
  assertEquals(midi.parseMessage("sysex F0 7e7f 0x06 F7"), sysex([0x7e, 0x7f, 6]));
});

Deno.test("parseMessage says what is wrong", () => {
  assertThrows(() => midi.parseMessage("note 1"), SyntaxError, '"note" is no message type');
  assertThrows(() => midi.parseMessage("noteOn 1 C4"), SyntaxError, "velocity is missing");
  assertThrows(() => midi.parseMessage("noteOn 1 C4 1 2"), SyntaxError, '"2" has no place');
  assertThrows(() => midi.parseMessage("noteOn 1 X4 1"), SyntaxError, '"X4" is no note');
  assertThrows(() => midi.parseMessage("sysex 1 2"), SyntaxError, "two hex digits");
  assertThrows(() => midi.parseMessage("noteOn 0 C4 1"), RangeError, "channel");
  assertThrows(() => midi.parseMessage("\x1b\x9b"), SyntaxError, '"\\u001b\\u009b"');
});

Deno.test("unpackMessage refuses what is no short message", () => {
  for (const bad of [0x40, 0xf0, 0xf4, 0x8090, 1.5, -1]) {
    assertThrows(() => midi.unpackMessage(bad), RangeError);
  }
});
