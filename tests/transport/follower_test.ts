import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { BeatFollower, timingClock } from "@tactus/midi";
import { TempoMeter } from "../../src/transport/beat/tempo_meter.ts";
import { rig } from "./support.ts";

/** Evenly spread numbers from 0 to 1, the same on every run. */
function seeded(seed) {
  return () => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32;
}

function timesOf(intervals) {
  let time = 0;
  return [0, ...intervals.map((interval) => time += interval)];
}

const steady = (bpm, beats) => new Array(beats * 24).fill(2500 / bpm);

/** The follower's tempo after each of these pulses. */
async function readings(times) {
  await using r = await rig();
  using follower = new BeatFollower(r.input);
  const read = [];
  r.input.on("timingClock", () => read.push(follower.bpm));
  for (const at of times) r.output.send(timingClock(), { at });
  await r.clock.advance(times.at(-1));
  assertEquals([read.length, follower.isRunning, follower.position], [times.length, false, 0]);
  return read;
}

Deno.test("pulses 19 to 22 ms apart read within 1 BPM of their mean", async () => {
  for (let seed = 1; seed <= 12; seed++) {
    const random = seeded(seed);
    const draw = [
      () => 19 + 3 * random(),
      () => 19 + Math.floor(4 * random()),
      (_, index) => index % 2 ? 19 : 22,
    ][seed % 3];
    const times = timesOf(Array.from({ length: 800 }, draw));
    const read = await readings(times);
    assertEquals(read.findIndex((bpm) => bpm !== undefined), 6);
    for (let index = 24; index < times.length; index++) {
      assertAlmostEquals(read[index], 2500 * index / times[index], 1, `${seed}, pulse ${index}`);
    }
  }
});

Deno.test("a change of tempo is followed within two beats", async () => {
  for (const bpm of [20, 60, 119, 121, 140, 300]) {
    const read = await readings(timesOf([...steady(120, 20), ...steady(bpm, 3)]));
    for (const each of read.slice(22 * 24)) assertAlmostEquals(each, bpm, 0.01);
  }
});

Deno.test("a change is followed within two beats through jitter too", async () => {
  const random = seeded(7);
  for (const bpm of [90, 112, 130, 160]) {
    const times = timesOf([...steady(120, 20), ...steady(bpm, 3)]);
    const read = await readings(times.map((time) => time + 3 * random()));
    for (const each of read.slice(22 * 24)) assertAlmostEquals(each, bpm, 1);
  }
});

Deno.test("a gradual change is followed", async () => {
  const ramp = Array.from({ length: 400 }, (_, index) => 100 + index / 20);
  const read = await readings(timesOf([...steady(100, 8), ...ramp.map((bpm) => 2500 / bpm)]));
  ramp.forEach((bpm, index) => assertAlmostEquals(read[8 * 24 + 1 + index], bpm, 1));
});

Deno.test("late pulses, a lost one and a hitch do not move the reading", async () => {
  const times = timesOf(steady(120, 40));
  const disturbed = times
    .map((time, index) =>
      index === 300 ? time + 15 : index >= 400 && index < 405 ? times[405] : time
    )
    .map((time, index) => index >= 600 ? time + 200 : time)
    .filter((_, index) => index !== 800);
  for (const bpm of (await readings(disturbed)).slice(6)) assertAlmostEquals(bpm, 120, 0.5);
});

Deno.test("pulses that come in periods of a driver settle on their tempo", async () => {
  const period = 1024 / 48;
  const times = timesOf(steady(122, 30)).map((time) => Math.ceil(time / period) * period);
  for (const bpm of (await readings(times)).slice(8 * 24)) assertAlmostEquals(bpm, 122, 0.5);
});

Deno.test("after a silence, the old tempo stands until the new one is known", async () => {
  const read = await readings(timesOf([...steady(100, 4), 5000, ...steady(125, 1)]));
  assertEquals(read.slice(101, 105), [100, 100, 125, 125]);
});

Deno.test("a leader that is unplugged has stopped", async () => {
  await using r = await rig();
  r.midi.plug("leader");
  const follower = new BeatFollower(await r.midi.openInput("leader"));
  const stops = [];
  follower.on("stop", ({ position }) => stops.push(position));
  r.midi.inject("leader", [0xfa, 0xf8, 0xf8, 0xf8]);
  r.midi.unplug("leader");
  await r.clock.advance(0);
  assertEquals([stops, follower.isRunning], [[3 / 24], false]);
  assertEquals(r.errors.splice(0).length, 1);
  assertThrows(() => follower.on("beat", () => {}), Error, "closed");
});

Deno.test("a run of long or short pulses by chance is not taken for a change of tempo", () => {
  for (let seed = 1; seed <= 900; seed++) {
    const random = seeded(seed * 7919);
    const lengths = [2, 4, 1000][seed % 3];
    const meter = new TempoMeter();
    for (let count = 1, sum = 0; count <= 120; count++) {
      const interval = 19 + 3 * Math.floor(lengths * random()) / (lengths - 1);
      meter.add(interval);
      sum += interval;
      if (count >= 24) assertAlmostEquals(2500 / meter.period, 2500 * count / sum, 1, `${seed}`);
    }
  }
});
