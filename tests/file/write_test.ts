import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { noteOn, parseMidiFile, writeMidiFile } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { anyFile, at, chunk, END, endAt, fileOf, header, hex } from "./support.ts";

const write = (...track) => writeMidiFile({ format: 1, division: 96, tracks: [track] });

Deno.test("any file reads back as it was written, with no repair", () => {
  holds(fc.property(anyFile, (file) => {
    assertEquals(parseMidiFile(writeMidiFile(file)), { ...file, warnings: [] });
  }));
});

Deno.test("running status is used, but not across a meta event, a SysEx or an escape", () => {
  const note = at(0, noteOn(1, 60, 1));
  const others = [{ type: "marker", text: "" }, midi.sysex([]), midi.songStart()];
  assertEquals(
    write(note, note, ...others.flatMap((message) => [at(0, message), note])),
    fileOf("00 903c01 00 3c01 00 ff0600 00 903c01 00 f001f7 00 903c01 00 f701fa 00 903c01"),
  );
});

Deno.test("delta times take as few bytes as they can", () => {
  const cases = { "7f": 127, "8100": 128, "ff7f": 16383, "818000": 16384, "ffffff7f": 0xfffffff };
  for (const [bytes, tick] of Object.entries(cases)) {
    assertEquals(write(endAt(tick)), hex(header(), chunk(`${bytes} ff2f00`)));
  }
});

Deno.test("a track is sorted, and ends once, at its latest tick", () => {
  const [a, b, c] = [60, 61, 62].map((note) => noteOn(1, note));
  const track = Object.freeze([at(9, a), endAt(5), at(2, b), at(9, c)]);
  const { tracks } = parseMidiFile(writeMidiFile({ format: 0, division: 96, tracks: [track] }));
  assertEquals(tracks, [[at(2, b), at(9, a), at(9, c), endAt(9)]]);
  assertEquals(writeMidiFile({ format: 1, division: 96, tracks: [] }), hex(header(), chunk(END)));
});

Deno.test("a message that a file cannot hold throws, with its track and tick", () => {
  const cases = [
    [{ ...noteOn(1, 60), note: 128 }, RangeError, "note must be 0 to 127: received 128"],
    [{ type: "tempo", microsecondsPerQuarter: 0 }, RangeError, "1 to 16777215: received 0"],
    [{ type: "keySignature", sharps: 1 }, TypeError, "true or false: received undefined"],
    [{ ...midi.timeSignature(3, 4), denominator: 6 }, RangeError, "a power of two: received 6"],
    [{ type: "lyric", text: 5 }, TypeError, "text must be a string: received 5"],
    [{ type: "lyric", text: "\ud83c" }, RangeError, 'half a character: received "\\ud83c"'],
    [{ type: "sysexEscape", data: [1] }, TypeError, "a Uint8Array: received an array"],
    [{ type: "unknownMeta", metaType: 0x2f, data: hex("") }, RangeError, 'use type "endOfTrack"'],
    [{ type: "setTempo" }, TypeError, 'received type "setTempo"'],
  ];
  for (const [message, kind, text] of cases) {
    assertThrows(() => write(at(7, message)), kind, `${text} (track 0, tick 7)`);
  }
});

Deno.test("a file of the wrong shape throws, and names the place", () => {
  const file = { format: 1, division: 96, tracks: [[], []] };
  const cases = [
    [{ format: 0 }, "format 0 has one track: received 2"],
    [{ format: 3 }, "format must be 0 to 2"],
    [{ division: 0x8000 }, "division must be 1 to 32767"],
    [{ division: { framesPerSecond: 50, ticksPerFrame: 4 } }, "24, 25, 29.97 or 30"],
    [{ tracks: [endAt(0)] }, "tracks[0] must be an array"],
    [{ tracks: [[], [endAt(0.5)]] }, "tracks[1][0].tick must be a whole number"],
    [{ tracks: [[noteOn(1, 60)]] }, "tracks[0][0].tick"],
    [{ tracks: [[{ tick: 0 }]] }, "tracks[0][0].message must be a message"],
    [{ tracks: [[endAt(2 ** 28)]] }, "at most 268435455 ticks apart"],
    [{ tracks: [[at(0, { type: "sysexEscape", data: new Uint8Array(2 ** 26) })]] }, "is over"],
  ];
  for (const [change, text] of cases) {
    assertThrows(() => writeMidiFile({ ...file, ...change }), Error, text);
  }
  assertThrows(() => writeMidiFile(fileOf("")), TypeError, "parseMidiFile()");
});

Deno.test("the constructors of meta events check their values", () => {
  assertEquals(midi.tempoFromBpm(90), { type: "tempo", microsecondsPerQuarter: 666667 });
  assertThrows(() => midi.tempoFromBpm(3), RangeError, "bpm must be 3.58 to");
  assertThrows(() => midi.timeSignature(0, 4), RangeError, "create timeSignature as numerator");
});
