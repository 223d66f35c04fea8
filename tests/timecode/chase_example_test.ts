import { assert, assertEquals } from "@std/assert";
import { noteOff, noteOn, quarterFrames, TimecodeClock, timecodeFromFrames } from "@tactus/midi";
import { chaseTimecode } from "../../examples/chase_timecode.ts";
import { openStudio } from "../examples/support.ts";

/** A tick is a millisecond, and note `n` sounds for most of second `n`. */
const SONG = {
  format: 0,
  division: 500,
  tracks: [
    Array.from({ length: 30 }, (_, note) => [
      { tick: 1000 * note, message: noteOn(1, note) },
      { tick: 1000 * note + 900, message: noteOff(1, note) },
    ]).flat(),
  ],
};
const withStatus = (heard, wanted) =>
  heard.filter(([, status]) => status === wanted).map(([time, , note]) => [time, note]);

Deno.test("the chase example waits for the song's start, then jumps and stops along", async () => {
  await using studio = await openStudio();
  const { clock, midi, keyboard, heard } = studio;
  const log = [];
  await chaseTimecode(midi, SONG, "keyboard", "synth", "01:00:00:00", (line) => log.push(line));
  using leader = new TimecodeClock(keyboard);
  leader.seek("00:59:59:00");
  leader.continue();
  await clock.advance(2500);
  leader.seek("01:00:19:20");
  await clock.advance(505);
  leader.stop();
  await clock.advance(5000);
  assertEquals(withStatus(heard, 0x90), [[1000, 0], [2000, 1], [2700, 20]]);
  assertEquals(withStatus(heard, 0x80), [[1900, 0], [2500, 1], [3150, 20]]);
  assertEquals(log, [
    ...["Playing from 01:00:00:00", "Stopped at 01:00:01:12"],
    ...["Playing from 01:00:19:20", "Stopped at 01:00:20:07"],
  ]);
});

Deno.test("the chase example keeps up with a leader that is 1% fast or slow", async () => {
  for (const quarterMs of [9.9, 10.1]) {
    await using studio = await openStudio();
    const { clock, midi, keyboard, heard } = studio;
    const log = [];
    await chaseTimecode(midi, SONG, "keyboard", "synth", "00:00:01:00", (line) => log.push(line));
    Array.from({ length: 400 }, (_, index) => quarterFrames(timecodeFromFrames(2 * index, 25)))
      .flat().forEach((message, index) => keyboard.send(message, { at: index * quarterMs }));
    await clock.advance(33_000);
    const starts = withStatus(heard, 0x90);
    assertEquals([starts.length, log.length], [30, 2]);
    for (const [time, note] of starts) assert(Math.abs(time - (note + 1) * 100 * quarterMs) < 12);
  }
});
