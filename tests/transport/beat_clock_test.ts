import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { BeatClock, BeatFollower } from "@tactus/midi";
import { rig } from "./support.ts";

const pulses = (...times) => times.map((time) => `${time} timingClock`);

Deno.test("start, stop and continue frame the pulses, and keep the position", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 125 });
  beat.start();
  await r.expect(51, "0 songStart", ...pulses(1, 21, 41));
  assertEquals([beat.isRunning, beat.position], [true, 2.5 / 24]);
  beat.stop();
  beat.stop();
  await r.expect(49, "51 songStop");
  assertEquals([beat.isRunning, beat.position], [false, 3 / 24]);
  beat.continue({ at: 200 });
  beat.continue();
  await r.expect(120, "199 songContinue", ...pulses(200, 220));
  assertEquals(beat.position, 4 / 24);
  beat.start();
  await r.expect(1, "220 songStop", "220 songStart", ...pulses(221));
  assertEquals(beat.position, 0);
});

Deno.test("a start that is called off sends nothing", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output);
  beat.seek(4);
  beat.start({ at: 500 });
  await r.expect(100, "0 songPosition 16");
  beat.stop();
  await r.expect(2000);
  assertEquals(beat.position, 4);
});

Deno.test("a seek while running stops for the song position, and continues", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 125 });
  beat.start();
  await r.expect(10, "0 songStart", ...pulses(1));
  beat.seek(8.25);
  await r.expect(21, "10 songStop", "10 songPosition 33", "10 songContinue", ...pulses(11, 31));
  assertEquals(beat.position, 8.25 + 1 / 24);
});

Deno.test("the tempo changes at once or at a set time, in the middle of a pulse", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 125 });
  beat.start({ at: 100 });
  beat.setBpm(250, { at: 50 });
  beat.setBpm(25, { at: 155 });
  await r.expect(115, "99 songStart", ...pulses(100, 110));
  beat.setBpm(125);
  assertEquals(beat.bpm, 125);
  await r.expect(200, ...pulses(125, 145, 205, 305));
  assertEquals(beat.bpm, 25);
});

Deno.test("pulses do not drift, also across a change far ahead", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 133 });
  beat.start({ at: 1000 });
  beat.setBpm(77, { at: 61_000 });
  await r.clock.advance(121_001);
  assertEquals(r.heard.length, 1 + (133 + 77) * 24 + 1);
  assertAlmostEquals(r.heard.at(-1).time, 121_000, 1e-6);
});

Deno.test("clearing or closing the output stops the followers too", async () => {
  await using r = await rig();
  const beat = new BeatClock(r.output, { bpm: 125 });
  beat.start();
  await r.expect(30, "0 songStart", ...pulses(1, 21));
  r.output.clear();
  await r.expect(70, "30 songStop");
  assertEquals([beat.isRunning, beat.position], [false, 2 / 24]);
  beat.continue();
  await r.clock.advance(1);
  await r.output.close();
  await r.expect(0, "100 songContinue", ...pulses(101), "101 songStop");
  beat.stop();
  assertThrows(() => beat.start(), Error, "the beat clock is closed");
});

Deno.test("wrong values throw", async () => {
  await using r = await rig();
  assertThrows(() => new BeatClock(r.output, 120), TypeError, "options must be an object");
  using beat = new BeatClock(r.output);
  assertThrows(() => beat.setBpm(Infinity), RangeError, "bpm must be 10 to 1000");
  for (const position of [0.1, -1, 4096]) {
    assertThrows(() => beat.seek(position), RangeError, "a multiple of 0.25");
  }
});

Deno.test("a follower tells transport and position", async () => {
  await using r = await rig();
  using follower = new BeatFollower(r.input);
  using beat = new BeatClock(r.output, { bpm: 125 });
  const seen = [];
  for (const type of ["start", "stop", "continue", "seek", "beat"]) {
    follower.on(type, ({ time, position }) => seen.push([type, time, position]));
  }
  beat.start();
  await r.clock.advance(590);
  assertEquals([follower.isRunning, follower.position, follower.lastPulseTime], [
    true,
    29 / 24,
    581,
  ]);
  beat.seek(7.75);
  await r.clock.advance(125);
  beat.stop();
  await r.clock.advance(0);
  assertEquals(seen, [
    ["start", 0, 0],
    ["beat", 1, 0],
    ["beat", 481, 1],
    ["stop", 590, 1.25],
    ["seek", 590, 7.75],
    ["continue", 590, 7.75],
    ["beat", 711, 8],
    ["stop", 715, beat.position],
  ]);
  assertEquals([follower.isRunning, follower.position, follower.bpm], [false, beat.position, 125]);
});
