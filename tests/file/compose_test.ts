import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { listNotes, mapNotes, noteOff, noteOn, parseMidiFile, trackFromNotes } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { anyFile, at, endAt, faultFile, songPaths } from "./support.ts";

const song = (...tracks) => ({ format: 1, division: 96, tracks });
const note = (tick, durationTicks, note = 60) => ({ tick, durationTicks, channel: 1, note });
const spansOf = (file) => listNotes(file).map((n) => [n.tick, n.durationTicks, n.note]);
const isNote = ({ message }) => message.type === "noteOn" || message.type === "noteOff";
const othersOf = ({ tracks }) =>
  tracks.map((track) => track.filter((e) => !isNote(e) && e.message.type !== "endOfTrack"));

Deno.test("trackFromNotes sorts its notes, and ends a note before it is struck again", () => {
  const notes = [{ ...note(96, 96, "C4"), velocity: 100 }, note(0, 96)];
  assertEquals(trackFromNotes(notes, { name: "Flûte" }), [
    at(0, { type: "trackName", text: "Flûte" }),
    at(0, noteOn(1, 60)),
    at(96, noteOff(1, 60)),
    at(96, noteOn(1, 60, 100)),
    at(192, noteOff(1, 60)),
  ]);
  assertEquals(spansOf(song(trackFromNotes([note(5, 0)]))), [[5, 1, 60]]);
});

Deno.test("trackFromNotes names the note and the field that are wrong", () => {
  const refused = (wrong, Kind, text) =>
    assertThrows(() => trackFromNotes([note(0, 1), wrong]), Kind, `${text} (notes[1])`);
  refused(note(0.5, 1), RangeError, "tick must be a whole number, 0 or more: received 0.5");
  refused(note(0, -1), RangeError, "received -1");
  refused({ tick: 0, duration: 1, channel: 1, note: 60 }, TypeError, "received undefined");
  refused({ ...note(0, 1), velocity: 0 }, RangeError, "velocity must be 1 to 127: received 0");
  refused(note(0, 1, 128), RangeError, "received 128");
  refused(null, TypeError, "received null");
  assertThrows(() => trackFromNotes(note(0, 1)), TypeError, "notes must be an array");
  assertThrows(() => trackFromNotes([], { title: "a" }), TypeError, 'no option "title"');
});

Deno.test("real songs are rebuilt, transposed and quantised, and no note loses its length", () => {
  const silentIn = (notes) => notes.filter(({ durationTicks }) => durationTicks === 0).length;
  for (const path of songPaths()) {
    const file = parseMidiFile(Deno.readFileSync(path));
    const notes = listNotes(file);
    const tracks = file.tracks.map((_, n) => trackFromNotes(notes.filter((x) => x.track === n)));
    assertEquals(spansOf({ ...file, tracks }), spansOf(file));

    const higher = mapNotes(file, (n) => ({ ...n, note: n.note + 2 }));
    assertEquals(listNotes(higher), notes.map((n) => ({ ...n, note: n.note + 2 })));

    const snap = (ticks) => Math.round(ticks / file.division) * file.division;
    const tight = mapNotes(
      file,
      (n) => ({ ...n, tick: snap(n.tick), durationTicks: snap(n.durationTicks) }),
    );
    const after = listNotes(tight);
    assertEquals(after.map(({ tick }) => tick), notes.map(({ tick }) => snap(tick)));
    assert(silentIn(after) <= silentIn(notes), path);
    assertEquals(othersOf(tight), othersOf(file));
  }
});

Deno.test("mapNotes gives an equal file where nothing changes, and keeps all but notes", () => {
  holds(fc.property(anyFile, (file) => {
    const before = structuredClone(file);
    assertEquals(mapNotes(file, (n) => n), before);
    const silent = mapNotes(file, () => undefined);
    assertEquals([listNotes(silent), othersOf(silent), file], [[], othersOf(file), before]);
  }));
});

Deno.test("a changed note keeps its kind of end, and its turn among the events of its tick", () => {
  const pedal = midi.controlChange(1, 64, 127);
  const track = (key) => [
    at(0, noteOn(1, key, 90)),
    at(0, midi.pitchBend(1, 5)),
    at(9, pedal),
    at(9, noteOff(1, key, 33)),
    at(9, noteOn(1, key)),
    at(20, noteOn(1, key, 0)),
    endAt(30),
  ];
  assertEquals(mapNotes(song(track(60)), (n) => (n.note += 1, n)), song(track(61)));
});

Deno.test("a moved note starts after the program change on its tick, and moves the track's end", () => {
  const program = at(96, midi.programChange(1, 5));
  const file = song([at(90, noteOn(1, 60)), program, at(100, noteOff(1, 60)), endAt(100)]);
  assertEquals(mapNotes(file, (n) => ({ ...n, tick: 96 })).tracks, [
    [program, at(96, noteOn(1, 60)), at(106, noteOff(1, 60)), endAt(106)],
  ]);
});

Deno.test("no end cuts off a note that was moved to its key", () => {
  const [on, off] = [(key) => noteOn(1, key), (key) => noteOff(1, key)];
  const legato = [at(0, on(61)), at(9, on(62)), at(9, off(61)), at(12, off(60)), at(20, off(62))];
  assertEquals(mapNotes(song(legato), (n) => ({ ...n, note: 60 })).tracks, [
    [at(0, on(60)), at(9, off(60)), at(9, on(60)), at(20, off(60))],
  ]);
});

Deno.test("a start with no end of its own gets one, so that it cannot hang", () => {
  const file = parseMidiFile(faultFile("note_drift.mid"));
  let key = 40;
  const spread = mapNotes(file, (n) => ({ ...n, note: key++ }));
  assertEquals(spansOf(spread), spansOf(file).map(([tick, length], n) => [tick, length, 40 + n]));
});

Deno.test("a note can change its track, and ticks run on through the tracks of format 2", () => {
  const file = { ...song(trackFromNotes([note(0, 50)]), trackFromNotes([note(10, 5)])), format: 2 };
  const later = mapNotes(file, (n) => n.track === 1 ? { ...n, tick: n.tick + 1 } : n);
  assertEquals(later.tracks[1], trackFromNotes([note(11, 5)]));
  assertEquals(mapNotes(file, (n) => ({ ...n, track: 0 })).tracks, [
    trackFromNotes([note(0, 50), note(60, 5)]),
    [],
  ]);
  assertThrows(() => mapNotes(file, (n) => ({ ...n, tick: 0 })), RangeError, "50 or more");
});

Deno.test("mapNotes refuses a change that it cannot make, and says at which note", () => {
  const refused = (fields, Kind, text) =>
    assertThrows(
      () => mapNotes(song(trackFromNotes([note(7, 9)])), (n) => ({ ...n, ...fields })),
      Kind,
      `${text} (track 0, tick 7)`,
    );
  refused({ note: 130 }, RangeError, "received 130");
  refused({ track: 1 }, RangeError, "received 1");
  refused({ time: 5 }, TypeError, "(change tick)");
  refused({ duration: 5 }, TypeError, "(change durationTicks)");
  assertThrows(() => mapNotes(song([]), 2), TypeError, "change must be a function");
});
