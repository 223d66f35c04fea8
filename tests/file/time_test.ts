import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { listNotes, noteOff, noteOn, sysex, tempoFromBpm, TempoMap, timeline } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { anyFile, at, endAt, hex } from "./support.ts";

const song = (...tracks) => ({ format: 1, division: 100, tracks });

Deno.test("the tempo map takes tempos from all tracks, and the last on one tick", () => {
  const map = new TempoMap(song(
    [at(100, tempoFromBpm(30)), at(300, tempoFromBpm(240))],
    [at(100, tempoFromBpm(60)), endAt(400)],
  ));
  assertEquals(map.changes, [
    { tick: 0, time: 0, bpm: 120 },
    { tick: 100, time: 500, bpm: 60 },
    { tick: 300, time: 2500, bpm: 240 },
  ]);
  assertEquals([map.endTick, map.duration], [400, 2750]);
  assertEquals([map.timeAt(150.5), map.tickAt(1005), map.bpmAt(299)], [1005, 150.5, 60]);
  assertThrows(() => map.timeAt(-1), RangeError, "tick must be");
  assertThrows(() => map.tickAt(NaN), RangeError, "time must be");
  const zero = song([at(3, { type: "tempo", microsecondsPerQuarter: 0 })]);
  assertThrows(() => new TempoMap(zero), RangeError, "(track 0, tick 3)");
});

Deno.test("time code ignores the tempo, and 29.97 is 30 frames in 1001 ms", () => {
  const division = { framesPerSecond: 29.97, ticksPerFrame: 80 };
  const map = new TempoMap({ ...song([at(0, tempoFromBpm(60))]), division });
  assertEquals([map.timeAt(2400), map.tickAt(1001)], [1001, 2400]);
});

Deno.test("the tracks of format 2 follow each other, each from the default tempo", () => {
  const tracks = [[at(0, tempoFromBpm(60)), endAt(100)], [], [at(100, noteOn(1, 60))]];
  const last = timeline({ format: 2, division: 100, tracks }).at(-1);
  assertEquals(last, { time: 1500, tick: 200, track: 2, message: noteOn(1, 60) });
});

Deno.test("the timeline is a stable sort of the tracks, and its times give their ticks back", () => {
  holds(fc.property(anyFile, ({ division, tracks }) => {
    const whole = tracks.map((track) =>
      track.filter(({ message }) => message.type !== "sysexStart")
    );
    const file = { format: 1, division, tracks: whole };
    const map = new TempoMap(file);
    const expected = whole
      .flatMap((events, track) => events.map((e) => ({ ...e, track, time: map.timeAt(e.tick) })))
      .sort((a, b) => a.tick - b.tick);
    assertEquals(timeline(file), expected);
    for (const { time } of expected) assertEquals(map.timeAt(map.tickAt(time)), time);
  }));
});

Deno.test("SysEx packets are joined within their own track", () => {
  const start = (bytes) => ({ type: "sysexStart", data: hex(bytes) });
  const escape = (bytes) => ({ type: "sysexEscape", data: hex(bytes) });
  const played = (...tracks) =>
    timeline(song(...tracks)).map(({ tick, message }) => at(tick, message));
  assertEquals(
    played(
      [
        at(0, start("01")),
        at(2, escape("02")),
        at(3, escape("f8f8")),
        at(4, escape("f7")),
        at(5, escape("09")),
      ],
      [at(1, escape("07"))],
    ),
    [at(0, sysex([1, 2])), at(1, escape("07")), at(3, escape("f8f8")), at(5, escape("09"))],
  );
  assertEquals(played([at(0, start("01")), at(1, start("02"))]), [
    at(0, sysex([1])),
    at(1, sysex([2])),
  ]);
  assertEquals(played([at(0, start("01")), at(1, escape("02 ff f7"))]), [
    at(0, start("01 02 ff f7")),
  ]);
});

Deno.test("overlapping notes of one key pair first in, first out", () => {
  const notes = listNotes(song([
    at(0, noteOn(1, 60, 10)),
    at(100, noteOn(1, 60, 20)),
    at(200, noteOn(1, 60, 0)),
    at(400, noteOff(1, 60)),
  ]));
  const key = { track: 0, channel: 1, note: 60 };
  assertEquals(notes, [
    { ...key, velocity: 10, tick: 0, durationTicks: 200, time: 0, duration: 1000 },
    { ...key, velocity: 20, tick: 100, durationTicks: 300, time: 500, duration: 1500 },
  ]);
});

Deno.test("a note without an end lasts as long as its track, and a stray end is ignored", () => {
  const notes = listNotes(song(
    [at(0, noteOff(1, 60)), at(10, noteOn(1, 60)), at(20, noteOff(2, 60)), endAt(50)],
    [at(30, noteOff(1, 60)), endAt(90)],
  ));
  assertEquals(notes.map(({ tick, durationTicks }) => [tick, durationTicks]), [[10, 40]]);
});

Deno.test("of several starts on one key, those left without an end last as long as the track", () => {
  const [on, off] = [noteOn(1, 60), noteOff(1, 60)];
  const track = [on, off, off, on, on, on, off, on].map((message, tick) => at(tick, message));
  assertEquals(
    listNotes(song([...track, endAt(20)])).map(({ tick, durationTicks }) => [tick, durationTicks]),
    [[0, 1], [3, 3], [4, 16], [5, 15], [7, 13]],
  );
});

Deno.test("a malformed message is refused with its place, not listed", () => {
  for (const list of [timeline, listNotes]) {
    const listing = (message) => () => list(song([at(7, message)]));
    assertThrows(listing({ ...noteOn(1, 60), note: 300 }), RangeError, "300 (track 0, tick 7)");
    assertThrows(listing({ type: "sysexStart" }), TypeError, "(track 0, tick 7)");
  }
});

Deno.test("ticks past 32 bits stay exact", () => {
  const file = song([at(2 ** 32 - 1, noteOn(1, 60)), at(2 ** 32, noteOff(1, 60))]);
  assertEquals(timeline(file).map(({ tick }) => tick), [2 ** 32 - 1, 2 ** 32]);
  assertEquals(listNotes(file)[0].durationTicks, 1);
});
