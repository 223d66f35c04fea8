import { assert, assertEquals, assertThrows } from "@std/assert";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { listNotes, MidiFileError, parseMidiFile, TempoMap, writeMidiFile } from "@tactus/midi";
import { anyDataByte, holds } from "../support/property.ts";
import { at, chunk, digits, END, faultFile, fileOf, header, hex } from "./support.ts";

const NOTE = "00 903c64 60 803c40";
const TRACK = chunk(`${NOTE} ${END}`);
const kindsOf = ({ warnings }) => warnings.map(({ kind }) => kind);
const hexOf = (bytes) => Array.from(bytes, (byte) => digits(byte, 1)).join("");

Deno.test("the tail of an older file is no part of the song", () => {
  const file = parseMidiFile(faultFile("stale_tail.mid"));
  assertEquals([file.tracks.length, listNotes(file).length], [2, 8]);
  assertEquals(new TempoMap(file).duration, 950);
  assertEquals(kindsOf(file), ["strayBytes"]);
});

Deno.test("a file saved over a longer one reads as itself, wherever the old one was cut", () => {
  const old = hex(header(5), TRACK, TRACK, TRACK, TRACK, TRACK);
  for (let letters = 0; letters < 50; letters++) {
    const name = `00 ff03 ${digits(letters, 1)} '${"a".repeat(letters)}'`;
    const song = fileOf(`${name} ${NOTE}`);
    const saved = old.slice();
    saved.set(song);
    // Where the old file goes on with a whole track, nothing tells it from a low track count.
    if (old[song.length] === "M".charCodeAt(0)) continue;
    const file = parseMidiFile(saved);
    assertEquals(file.tracks, parseMidiFile(song).tracks);
    assertEquals(kindsOf(file), ["strayBytes"]);
  }
});

Deno.test("a track that the header does not count is kept if nothing stray comes before it", () => {
  const countOf = (...parts) => parseMidiFile(hex(...parts)).tracks.length;
  assertEquals(countOf(header(1), TRACK, TRACK, "4040", TRACK), 2);
  assertEquals(countOf(header(1), TRACK, "'XFIH' 00000001 00", TRACK), 2);
  assertEquals(countOf(header(1), chunk(`${NOTE} ${END} 4040`), TRACK), 2);
  assertEquals(countOf(header(0), "4040", TRACK, "4040", TRACK), 2);
});

Deno.test("a SysEx without its length swallows no note", () => {
  const bytes = faultFile("sysex_no_length.mid");
  const file = parseMidiFile(bytes);
  assertEquals(listNotes(file).length, 20);
  assertEquals(file.tracks[0][0], at(0, midi.sysex(hex("41 10 42 12 40 00 7f 00 41"))));
  assertEquals(kindsOf(file), ["sysexLength"]);
  assertThrows(() => parseMidiFile(bytes, { strict: true }), MidiFileError, "has no length");
});

Deno.test("SysEx of any maker and size reads the same without lengths as with them", () => {
  const anySysex = fc.tuple(
    fc.constantFrom(0x00, 0x01, 0x18, 0x41, 0x42, 0x43, 0x7e, 0x7f),
    fc.array(anyDataByte, { minLength: 3, maxLength: 120, size: "max" }),
  ).filter(([maker, body]) => Math.abs(body.length + 1 - maker) > 1)
    .map(([maker, body]) => hexOf([maker, ...body, 0xf7]));
  const anyPart = fc.tuple(fc.nat(100), anySysex, fc.nat(12), fc.boolean());
  holds(
    fc.property(fc.array(anyPart, { minLength: 1, maxLength: 6 }), (parts) => {
      const read = (withLength) =>
        parseMidiFile(fileOf(
          parts.map(([delta, data, notes, isRunning]) =>
            `${digits(delta, 1)} f0 ${withLength ? digits(data.length / 2, 1) : ""} ${data} ` +
            (isRunning ? `00 903c64 ${"10 3c00 00 3c64 ".repeat(notes)}` : `${NOTE} `.repeat(notes))
          ).join(" "),
        ));
      const file = read(false);
      assertEquals(file.tracks, read(true).tracks);
      assertEquals(kindsOf(file), parts.map(() => "sysexLength"));
    }),
    1000,
  );
});

Deno.test("a SysEx without its length is found if it is tiny, or if its F7 looks like a packet", () => {
  const notes = `10 903c64 10 803c40 ${`${NOTE} `.repeat(20)}`;
  // In the last, the ID taken as a length stops just before a byte of time and the F7.
  for (const data of ["7d 01", "7d", `43 ${"01".repeat(0x44)}`]) {
    const file = parseMidiFile(fileOf(`${NOTE} 00 f0 ${data} f7 ${notes}`));
    assertEquals([listNotes(file).length, kindsOf(file)], [22, ["sysexLength"]], data);
  }
});

Deno.test("a SysEx whose length is off by one is read up to its F7", () => {
  for (const size of [8, 200]) {
    const data = "43".repeat(size);
    const read = (length) => {
      const quantity = length < 128 ? digits(length, 1) : `81 ${digits(length - 128, 1)}`;
      return parseMidiFile(fileOf(`${NOTE} 00 f0 ${quantity} ${data} f7 ${NOTE}`));
    };
    for (const length of [size, size + 2]) {
      assertEquals(read(length).tracks, read(size + 1).tracks);
      assertEquals(kindsOf(read(length)), ["sysexLength"]);
    }
  }
});

Deno.test("packets, and several messages in one event, are not taken for a missing length", () => {
  const cases = [
    "f0 03 431200 00 f7 04 431200f7",
    "f0 03 431200 10 f7 02 0102 10 f7 01 f7",
    "f0 03 431200 10 3c00 00 f7 01 f8",
    "f0 03 431200 f704 f7 02 01f7",
    "f0 0b 7e7f0901f7 f0 7e7f0903f7",
  ];
  for (const events of cases) {
    const file = parseMidiFile(fileOf(`00 903c64 00 ${events} ${NOTE}`), { strict: true });
    assertEquals(file.tracks[0][1].message.data, hex(events).slice(2, 2 + hex(events)[1]));
  }
});

Deno.test("bytes after the F7 of a SysEx that are no events stay part of it", () => {
  const file = parseMidiFile(fileOf(`00 f0 06 7e7f0901f7 00 ${NOTE}`));
  assertEquals(file.tracks[0][0].message, { type: "sysexStart", data: hex("7e7f0901f7 00") });
  assertEquals([listNotes(file).length, kindsOf(file)], [1, []]);
});

Deno.test("a missing length is found also where the swallowed events are damaged", () => {
  const file = parseMidiFile(
    fileOf(`00 f0 4110421240007f0041f7 00 c001 00 b007ff ${NOTE.repeat(20)}`),
  );
  assertEquals([listNotes(file).length, kindsOf(file)], [20, ["sysexLength", "dataByte"]]);
});

Deno.test("a compressed file or another format is refused by its name", () => {
  const cases = [
    [faultFile("gzip.mid.gz"), "compressed with gzip (unpack it first)"],
    [hex("'PK' 0304 1400 0000 0800"), "a zip archive"],
    [hex("'BZh91AY&SY'"), "compressed with bzip2"],
    [hex("fd '7zXZ' 00"), "compressed with xz"],
    [hex("2a00 '-lh5-'"), "an LHA archive"],
    [hex("28b52ffd 2060", header(), "'MTrk' 00000040 00 903c64 1f00"), "compressed with Zstandard"],
    [hex("'RIFF' 24000000 'WAVEfmt '"), "WAV audio"],
  ];
  for (const [bytes, name] of cases) {
    assertThrows(() => parseMidiFile(bytes), MidiFileError, `not a MIDI file: it is ${name}`);
  }
});

Deno.test("a song that an archive holds uncompressed is read, with a warning", () => {
  const song = fileOf(NOTE);
  const file = parseMidiFile(gzipSync(song, { level: 0 }));
  assertEquals(listNotes(file).length, 1);
  assertEquals(writeMidiFile(file), writeMidiFile(parseMidiFile(song)));
  assert(kindsOf(file).includes("strayBytes"));
});
