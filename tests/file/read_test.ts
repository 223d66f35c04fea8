import { assert, assertEquals, assertThrows } from "@std/assert";
import { Buffer } from "node:buffer";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { MidiFileError, noteOff, noteOn, parseMidiFile, writeMidiFile } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { anyFile, at, chunk, END, endAt, fileOf, header, hex } from "./support.ts";

const NOTE = "00 903c64 60 803c40";
const TRACK = chunk(`${NOTE} ${END}`);
const EVENTS = [at(0, noteOn(1, 60, 100)), at(96, noteOff(1, 60)), endAt(96)];
const messageOf = (event) =>
  parseMidiFile(fileOf(`00 ${event}`), { strict: true }).tracks[0][0].message;

/** Checks the tracks, each warning as [kind, track, offset], and that `strict` refuses the first. */
function assertRepaired(bytes, tracks, warnings) {
  const file = parseMidiFile(bytes);
  assertEquals(file.tracks, tracks);
  assertEquals(file.warnings.map(({ kind, track, offset }) => [kind, track, offset]), warnings);
  const strictly = () => parseMidiFile(bytes, { strict: true });
  if (warnings.length === 0) return assertEquals(strictly(), file);
  const error = assertThrows(strictly, MidiFileError, `offset ${warnings[0][2]})`);
  assertEquals(error.warning, file.warnings[0]);
}

Deno.test("every meta event is typed", () => {
  const cases = {
    "ff00 02 0102": { type: "sequenceNumber", number: 258 },
    "ff00 00": { type: "sequenceNumber" },
    "ff04 01 'a'": { type: "instrumentName", text: "a" },
    "ff07 01 'b'": { type: "cuePoint", text: "b" },
    "ff08 01 'c'": { type: "programName", text: "c" },
    "ff09 00": { type: "deviceName", text: "" },
    "ff20 01 0f": { type: "channelPrefix", channel: 16 },
    "ff21 01 02": { type: "midiPort", port: 2 },
    "ff51 03 07a120": midi.tempoFromBpm(120),
    "ff54 05 41 02 03 04 05": {
      type: "smpteOffset",
      ...{ framesPerSecond: 29.97, hours: 1, minutes: 2, seconds: 3, frames: 4, subframes: 5 },
    },
    "ff58 04 06 03 18 08": midi.timeSignature(6, 8),
    "ff59 02 fd 01": { type: "keySignature", sharps: -3, minor: true },
    "ff7f 02 00 ff": { type: "sequencerSpecific", data: hex("00 ff") },
  };
  for (const [bytes, message] of Object.entries(cases)) {
    assertEquals(messageOf(bytes), message);
    assert(midi.isMetaMessage(message));
  }
  assert(!midi.isMetaMessage(noteOn(1, 60)) && !midi.isMetaMessage({ type: "toString" }));
});

Deno.test("unknown and malformed meta events are kept as bytes", () => {
  for (
    const event of ["4b 01 07", "51 02 0102", "58 02 0302", "59 02 0800", "20 01 10", "54 01 00"]
  ) {
    const [metaType, , ...data] = hex(event);
    assertEquals(messageOf(`ff ${event}`), {
      type: "unknownMeta",
      metaType,
      data: Uint8Array.from(data),
    });
  }
});

Deno.test("SysEx, packets and escapes keep their bytes", () => {
  assertEquals(messageOf("f0 03 4312 f7"), midi.sysex([0x43, 0x12]));
  assertEquals(messageOf("f0 02 4312"), { type: "sysexStart", data: hex("4312") });
  assertEquals(messageOf("f0 03 43ff f7"), { type: "sysexStart", data: hex("43ff f7") });
  assertEquals(messageOf("f7 02 01 f7"), { type: "sysexEscape", data: hex("01 f7") });
  assertEquals(messageOf("f7 02 f3 01"), midi.songSelect(1));
});

Deno.test("a division of -29 frames is 29.97 frames a second", () => {
  const { division } = parseMidiFile(hex(header(1, 0, "e350"), TRACK));
  assertEquals(division, { framesPerSecond: 29.97, ticksPerFrame: 80 });
});

Deno.test("padding, longer headers and other chunks are no fault", () => {
  assertRepaired(hex("0000 0d0a", header(), TRACK, "1a".repeat(40)), [EVENTS], []);
  assertRepaired(hex("'MThd' 00000008 0001 0001 0060 abcd", TRACK), [EVENTS], []);
  assertRepaired(
    hex(header(), "'XFIH' 00000006 'aMTrkb'", TRACK, "'XFKM' 00000001 ff"),
    [EVENTS],
    [],
  );
  assertRepaired(hex(header(2), chunk(`${NOTE} ${END} 0000`), "00", TRACK), [EVENTS, EVENTS], []);
});

Deno.test("a track length that is wrong by any amount, either way, loses nothing", () => {
  for (let error = -12; error <= 45; error++) {
    if (error === 0) continue;
    const wrong = chunk(`${NOTE} ${END}`, error);
    assertRepaired(hex(header(2), wrong, TRACK), [EVENTS, EVENTS], [["trackLength", 0, 18]]);
    assertRepaired(hex(header(2), TRACK, wrong), [EVENTS, EVENTS], [["trackLength", 1, 38]]);
  }
});

Deno.test("a length of 4 GB costs no memory", () => {
  assertRepaired(hex(header(), "'MTrk' ffffffff", NOTE, END), [EVENTS], [["trackLength", 0, 18]]);
  assertRepaired(hex("'MThd' ffffffff 0001 0001 0060", TRACK), [EVENTS], [[
    "header",
    undefined,
    4,
  ]]);
  const sysex = hex(header(), chunk(`${NOTE} 00 f0 ffffff7f 01`));
  assertRepaired(sysex, [EVENTS], [["cutOff", 0, 30], ["endOfTrack", 0, 37]]);
});

Deno.test("the tracks that are there count, whatever the header says", () => {
  const count = [["trackCount", undefined, 10]];
  for (const claimed of [0, 1, 3, 0xffff]) {
    assertRepaired(hex(header(claimed), TRACK, TRACK), [EVENTS, EVENTS], count);
  }
  assertRepaired(hex(header(1)), [[endAt(0)]], count);
});

Deno.test("a header that makes no sense is repaired", () => {
  for (const head of [header(2, 0), header(2, 7)]) {
    assertRepaired(hex(head, TRACK, TRACK), [EVENTS, EVENTS], [["header", undefined, 8]]);
    assertEquals(parseMidiFile(hex(head, TRACK, TRACK)).format, 1);
  }
  for (const division of ["0000", "e200", "9c01"]) {
    assertRepaired(hex(header(1, 0, division), TRACK), [EVENTS], [["header", undefined, 12]]);
    assertEquals(parseMidiFile(hex(header(1, 0, division), TRACK)).division, 96);
  }
});

Deno.test("bytes outside the chunks are skipped with a warning", () => {
  const stray = (offset) => [["strayBytes", undefined, offset]];
  assertRepaired(hex("'HTTP/1.0'", header(), TRACK), [EVENTS], stray(0));
  assertRepaired(hex(header(2), TRACK, "ff01", TRACK), [EVENTS, EVENTS], stray(34));
  assertRepaired(hex(header(), TRACK, "'MTrk' 00"), [EVENTS], stray(34));
  assertRepaired(hex(header(), TRACK, header(), TRACK), [EVENTS], stray(34));
});

Deno.test("a file cut off anywhere keeps its whole events", () => {
  const bytes = hex(header(), TRACK);
  for (let length = 14; length < bytes.length; length++) {
    const { tracks, warnings } = parseMidiFile(bytes.subarray(0, length));
    assertEquals(tracks[0].slice(0, -1), EVENTS.slice(0, Math.max(0, length - 22 >> 2)));
    assert(warnings.length > 0);
  }
});

Deno.test("an end of track is added where it is missing, and passed where it is early", () => {
  assertRepaired(hex(header(), chunk(NOTE), "0a"), [EVENTS], [["endOfTrack", 0, 30]]);
  assertRepaired(fileOf(`00 903c64 30 ff2f00 30 803c40`), [EVENTS], [["endOfTrack", 0, 30]]);
});

Deno.test("running status carries across meta events and SysEx, but not across tracks", () => {
  const { tracks } = parseMidiFile(fileOf("00 903c64 00 ff0100 00 3e64 00 f001f7 00 4064"));
  assertEquals(tracks[0].map(({ message }) => message.note).filter(Boolean), [60, 62, 64]);
  const headless = hex(header(2), TRACK, chunk(`00 3c40 ${NOTE} ${END}`));
  assertRepaired(headless, [EVENTS, EVENTS], [["strayBytes", 1, 43]]);
});

Deno.test("faults inside a track are repaired, and keep the time of what follows", () => {
  const cases = [
    ["10 f2 0100", [at(16, midi.songPosition(1))], ["systemMessage", 0, 23]],
    ["10 f4", [at(16, { type: "sysexEscape", data: hex("f4") })], ["systemMessage", 0, 23]],
    ["10 b0 07 ff", [at(16, midi.controlChange(1, 7, 127))], ["dataByte", 0, 25]],
    ["10 c0 80", [at(16, midi.programChange(1, 127))], ["dataByte", 0, 24]],
    ["10 ff51 03 000000", [], ["zeroTempo", 0, 22]],
    ["8080808010 c0 01", [at(16, midi.programChange(1, 1))], ["deltaTime", 0, 22]],
  ];
  const later = EVENTS.map(({ tick, message }) => at(tick + 16, message));
  for (const [fault, kept, warning] of cases) {
    assertRepaired(fileOf(`${fault} ${NOTE}`), [[...kept, ...later]], [warning]);
  }
});

Deno.test("what is no MIDI file gets an error that says so, in printable text", () => {
  const refused = (bytes, text) => assertThrows(() => parseMidiFile(bytes), MidiFileError, text);
  refused(hex(""), "not a MIDI file: it is empty");
  refused(
    hex("1b '[2J MThd is a chunk'"),
    'not a MIDI file: it has no "MThd" header and begins "\\u001b',
  );
  refused(hex("'MThd' 00000006 00"), "header is cut off after 9 of 14 bytes");
  assertThrows(() => parseMidiFile("song.mid"), TypeError, 'received "song.mid"');
});

Deno.test("a result shares no memory with a Buffer or an ArrayBuffer that it came from", () => {
  const bytes = fileOf("00 ff7f 01 05");
  for (const input of [Buffer.from(bytes), bytes.slice().buffer]) {
    const { tracks } = parseMidiFile(input);
    (Buffer.isBuffer(input) ? input : new Uint8Array(input)).fill(0);
    assertEquals(tracks[0][0].message.data, hex("05"));
  }
});

Deno.test("size, events and warnings each have a limit", () => {
  assertThrows(
    () => parseMidiFile(new Uint8Array(2 ** 26 + 1)),
    MidiFileError,
    "limit of 67108864",
  );
  const flood = new Uint8Array(10_000_100);
  flood.set(hex(header(), "'MTrk' ffffffff 00 c0"));
  assertThrows(() => parseMidiFile(flood), MidiFileError, "more than 5000000 events");
  const { warnings, tracks } = parseMidiFile(fileOf("00 c0ff".repeat(10_005)));
  assertEquals([warnings.length, tracks[0].length], [10_001, 10_006]);
  assertEquals(warnings.at(-1).description, "Further repairs are not listed: 5 in all");
});

Deno.test("a damaged file throws our own error, or reads as something that can be rewritten", () => {
  const anyByte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x2f, 0x51, 0x80, 0xf0, 0xf7, 0xff));
  const anyEdit = fc.tuple(
    fc.nat(),
    fc.oneof(fc.nat(2), fc.nat(300)),
    fc.array(anyByte, { maxLength: 5 }),
  );
  let repaired = 0;
  holds(
    fc.property(anyFile, fc.array(anyEdit, { minLength: 1, maxLength: 5 }), (sound, edits) => {
      const bytes = [...writeMidiFile(sound)];
      for (const [place, count, added] of edits) {
        bytes.splice(place % bytes.length, count, ...added);
      }
      let file;
      try {
        file = parseMidiFile(Uint8Array.from(bytes));
      } catch (error) {
        return assert(error instanceof MidiFileError, error.stack);
      }
      if (file.warnings.length > 0) repaired++;
      assert(midi.listNotes(file).every(({ duration }) => duration >= 0));
      // Text is written back as it was, so a doubt about its encoding stays.
      const again = parseMidiFile(writeMidiFile(file));
      const described = (warnings) => warnings.map(({ description }) => description);
      const doubts = file.warnings.filter(({ kind }) => kind === "textEncoding");
      assertEquals(described(again.warnings), described(doubts));
      assertEquals({ ...again, warnings: [] }, { ...file, warnings: [] });
    }),
    1000,
  );
  assert(repaired > 500);
});

Deno.test("equal messages share one object, which cannot be changed in place", () => {
  const [track] = parseMidiFile(fileOf("00 903c64 10 3c64 10 3d64 8180 00 3c64")).tracks;
  const [first, second, , late] = track.map(({ message }) => message);
  assert(first === second);
  for (const message of [first, late]) assertThrows(() => message.note += 12, TypeError);
  assertEquals([first, late], [noteOn(1, 60, 100), noteOn(1, 60, 100)]);
});

Deno.test("more kinds of message than are shared all read as themselves", () => {
  const track = Array.from(
    { length: 40_000 },
    (_, index) => at(index, noteOn(1 + index % 16, index >> 4 & 127, index >> 11)),
  );
  const tracks = [[...track, endAt(40_000)], EVENTS];
  assertEquals(parseMidiFile(writeMidiFile({ format: 1, division: 96, tracks })).tracks, tracks);
});

Deno.test("strict must be true or false", () => {
  const read = () => parseMidiFile(fileOf(NOTE), { strict: "false" });
  assertThrows(read, TypeError, 'strict must be true or false: received "false"');
});
