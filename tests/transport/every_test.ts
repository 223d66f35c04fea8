import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { BeatClock, BeatFollower, openLoopback, VirtualClock } from "@tactus/midi";
import { blockable, rig } from "./support.ts";

/** Runs a test once with steps on the leader, and once with steps on its follower. */
function leadingOrFollowing(name, test) {
  for (const role of ["leader", "follower"]) {
    Deno.test(`${name} (${role})`, async () => {
      await using r = await rig();
      using leader = new BeatClock(r.output, { bpm: 125 });
      using follower = new BeatFollower(r.input);
      /** The time of the latest pulse at each position, counted in pulses. */
      const pulses = new Map();
      follower.on("pulse", ({ position, time }) => pulses.set(Math.round(position * 24), time));
      const beat = role === "leader" ? leader : follower;
      const steps = [];
      const every = (beats, options) =>
        beat.every(beats, (step) => steps.push({ ...step, ranAt: r.clock.now() }), options);
      const column = (field) => steps.map((step) => +step[field].toFixed(6));
      await test({ ...r, leader, beat, role, pulses, steps, every, column });
    });
  }
}

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

function assertOnPulses(steps, pulses) {
  for (const { position, time } of steps) {
    assertAlmostEquals(time, pulses.get(Math.round(position * 24)), 1e-6, `at ${position}`);
  }
}

leadingOrFollowing("steps come ahead of their pulses, until they are cancelled", async (t) => {
  const task = t.every(1 / 4);
  await t.clock.advance(100);
  assertEquals([t.steps, t.beat.timeAt(0)], [[], undefined]);
  t.leader.start({ at: 200 });
  await t.clock.advance(480);
  assertEquals(t.column("step"), [0, 1, 2, 3]);
  assertEquals(t.column("position"), [0, 0.25, 0.5, 0.75]);
  assertEquals(t.column("time"), [200, 320, 440, 560]);
  assertEquals(t.column("ranAt"), [t.role === "leader" ? 150 : 200, 270, 390, 510]);
  assertEquals(t.column("duration").slice(1), [120, 120, 120]);
  assertEquals([t.beat.timeAt(0), t.beat.timeAt(4)], [200, 2120]);
  assertEquals([task.cancel(), task.cancel()], [true, false]);
  await t.clock.advance(1000);
  assertEquals(t.steps.length, 4);
});

leadingOrFollowing("swing moves every second step", async (t) => {
  t.every(1 / 2, { swing: 0.6 });
  t.leader.start({ at: 100 });
  await t.clock.advance(900);
  assertEquals(t.column("position"), [0, 0.6, 1, 1.6]);
  assertEquals(t.column("time"), [100, 388, 580, 868]);
  assertEquals(t.column("duration").slice(1), [192, 288, 192]);
});

leadingOrFollowing(
  "steps of a third do not drift, and later ones join in their place",
  async (t) => {
    t.leader.start();
    await t.clock.advance(1000);
    t.every(1 / 3);
    await t.clock.advance(16_010);
    assertEquals(t.column("step"), upTo(100).map((step) => step + 7));
    assertOnPulses(t.steps, t.pulses);
  },
);

leadingOrFollowing("steps stay on their pulses through changes of tempo", async (t) => {
  // A follower cannot foresee a change, so only without lookahead is it never wrong.
  t.every(1 / 4, { lookahead: t.role === "leader" ? 200 : 0 });
  t.leader.start();
  t.leader.setBpm(60, { at: 3000 });
  for (const bpm of [200, 90, 91, 40, 300, 133]) {
    await t.clock.advance(777);
    t.leader.setBpm(bpm);
    assertEquals(t.leader.bpm, bpm);
  }
  await t.clock.advance(1000);
  const steps = [...t.steps];
  await t.clock.advance(300);
  assert(steps.length > 40);
  assertEquals(t.column("step"), upTo(t.steps.length));
  if (t.role === "leader") return assertOnPulses(steps, t.pulses);
  for (const { position, time } of steps) assertEquals(time, t.pulses.get(position * 24));
});

leadingOrFollowing("with lookahead, steps are on their pulses a step after a change", async (t) => {
  t.every(1 / 4);
  t.leader.start();
  t.leader.setBpm(80, { at: 4801 });
  await t.clock.advance(7100);
  assertOnPulses(t.steps.slice(0, 41), t.pulses);
  assertOnPulses(t.steps.slice(42, 52), t.pulses);
});

leadingOrFollowing("wherever a stop falls, no step is doubled or skipped", async (t) => {
  t.every(1 / 4, { swing: 0.55 });
  t.leader.start();
  for (let wait = 1; wait < 250; wait += 7) {
    await t.clock.advance(wait);
    t.leader.stop();
    await t.clock.advance(0);
    const count = t.steps.length;
    await t.clock.advance(300);
    assertEquals([t.steps.length, t.beat.timeAt(1)], [count, undefined]);
    t.leader.continue();
  }
  assert(t.steps.length >= Math.floor(t.leader.position * 4) && t.steps.length > 30);
  assertEquals(t.column("step"), upTo(t.steps.length));
  assert(t.steps.every(({ time, ranAt }) => time >= ranAt - 1e-6));
});

leadingOrFollowing("a seek and a start move the count", async (t) => {
  t.every(1);
  t.leader.start();
  await t.clock.advance(600);
  t.leader.seek(7.5);
  await t.clock.advance(300);
  t.leader.stop();
  t.leader.seek(3);
  t.leader.continue();
  await t.clock.advance(100);
  t.leader.start();
  await t.clock.advance(100);
  assertEquals(t.column("step"), [0, 1, 8, 3, 0]);
  assertEquals(t.column("time"), [1, 481, 841, 901, 1001]);
});

leadingOrFollowing("a step that throws is reported, and a close ends the steps", async (t) => {
  t.beat.every(1, ({ step }) => {
    if (step === 0) throw new Error("Mine");
    if (step === 1) return Promise.reject(new Error("Mine too"));
    t.beat.close();
    throw new Error(`Step ${step}`);
  });
  t.leader.start();
  await t.clock.advance(5000);
  assertEquals(t.errors.splice(0).map(({ message }) => message), ["Mine", "Mine too", "Step 2"]);
  assertThrows(() => t.every(1), Error, "is closed");
});

leadingOrFollowing("wrong values throw", (t) => {
  assertThrows(() => t.every(0), RangeError, "beats must be 1/96 or more");
  assertThrows(() => t.beat.every(1), TypeError, "run must be a function");
  assertThrows(() => t.every(1, { swing: 60 }), RangeError, "0.5 is straight");
  assertThrows(() => t.every(1, { lookahead: -1 }), RangeError, "lookahead must be");
  assertThrows(() => t.every(1, { shuffle: 0.6 }), TypeError, "shuffle");
  assertThrows(() => t.beat.timeAt(NaN), RangeError, "position must be");
});

leadingOrFollowing("steps that were held back over a stop come after the continue", async (t) => {
  t.every(1 / 4);
  t.leader.start();
  await t.clock.advance(100);
  t.midi.scheduler.synchronize();
  await t.clock.advance(350);
  t.leader.stop();
  t.midi.scheduler.unsynchronize();
  t.leader.continue({ at: 1000 });
  await t.clock.advance(600);
  assertEquals(t.column("step"), upTo(5));
  if (t.role === "leader") assertEquals(t.column("time"), [1, 121, 1000, 1000, 1020]);
});

leadingOrFollowing("a function that is given again goes on after its last step", async (t) => {
  const positions = [];
  const run = ({ position }) => positions.push(position);
  let task = t.beat.every(1 / 4, run);
  const again = (beats, swing) => (task.cancel(), task = t.beat.every(beats, run, { swing }));
  t.leader.start();
  await t.clock.advance(100);
  again(1 / 4, 0.75);
  await t.clock.advance(360);
  again(1 / 2, 0.5);
  await t.clock.advance(300);
  assertEquals(positions.splice(0), [0, 0.25, 0.5, 0.875, 1, 1.5]);
  task.cancel();
  t.leader.start();
  again(1, 0.5);
  await t.clock.advance(100);
  assertEquals(positions, [0]);
});

leadingOrFollowing("a step can replace its own task, beside another task", async (t) => {
  const steps = [];
  let task = t.beat.every(1 / 4, function run({ step }) {
    task.cancel();
    if (steps.push(step) < 20) task = t.beat.every(1 / 4, run);
  });
  t.every(1 / 4);
  t.leader.start();
  await t.clock.advance(1000);
  assertEquals([steps, t.column("step")], [upTo(9), upTo(9)]);
});

Deno.test("steps that are added right after a start begin at 0, however slow the script", async () => {
  const virtual = new VirtualClock();
  let spent = 0;
  const clock = {
    now: () => virtual.now() + spent,
    setTimer: (at, callback) => virtual.setTimer(at - spent, callback),
  };
  await using midi = await openLoopback({ clock });
  await midi.createInput("synth");
  using beat = new BeatClock(await midi.openOutput("synth"));
  const [atOnce, later] = [[], []];
  beat.start();
  spent = 5;
  beat.every(1, ({ step }) => atOnce.push(step), { lookahead: 0 });
  await virtual.advance(0);
  beat.every(1, ({ step }) => later.push(step));
  await virtual.advance(600);
  assertEquals([atOnce, later], [[0, 1], [1]]);
});

Deno.test("a position in the past keeps its time through changes of tempo", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 125 });
  beat.start();
  for (const bpm of [60, 200, 90]) {
    await r.clock.advance(1000);
    beat.setBpm(bpm);
  }
  assertAlmostEquals(beat.timeAt(1), 481, 1e-6);
});

for (const [before, after] of [[200, 60], [70, 180]]) {
  leadingOrFollowing(`a song at ${after} BPM is in time after one at ${before}`, async (t) => {
    t.every(1 / 4, { lookahead: 100 });
    t.leader.setBpm(before);
    t.leader.start();
    await t.clock.advance(5000);
    t.leader.stop();
    await t.clock.advance(300);
    t.steps.length = 0;
    t.leader.setBpm(after);
    t.leader.start();
    await t.clock.advance(3000);
    assertOnPulses(t.steps.slice(0, 10), t.pulses);
  });
}

Deno.test("a change of tempo inside a step takes effect at that step", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 120 });
  const times = [];
  beat.every(1, ({ step, time }) => (times.push(Math.round(time)), step === 1 && beat.setBpm(60)));
  beat.start({ at: 100 });
  await r.clock.advance(2000);
  assertEquals(times, [100, 600, 1600]);
});

Deno.test("a change of tempo that waits for a step is not delayed past a restart", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 60 });
  beat.every(1, () => {}, { lookahead: 3000 });
  beat.start();
  await r.clock.advance(100);
  beat.setBpm(125);
  beat.start({ at: 200 });
  assertAlmostEquals(beat.timeAt(10), 5000, 1e-6);
});

Deno.test("a follower's steps wait when pulses cease", async () => {
  await using r = await rig();
  using follower = new BeatFollower(r.input);
  const steps = [];
  follower.every(1 / 4, ({ step }) => steps.push(step));
  r.midi.inject("synth", [0xfa]);
  for (let pulse = 0; pulse < 8; pulse++) {
    r.midi.inject("synth", [0xf8]);
    await r.clock.advance(20);
  }
  await r.clock.advance(5000);
  assertEquals(steps, [0, 1]);
});

Deno.test("after a long block, steps go on with the pulses", async () => {
  const virtual = new VirtualClock();
  const clock = blockable(virtual);
  await using midi = await openLoopback({ clock });
  using follower = new BeatFollower(await midi.createInput("synth"));
  using beat = new BeatClock(await midi.openOutput("synth"), { bpm: 125 });
  const [steps, beats] = [[], []];
  beat.every(1, ({ time }) => steps.push(time));
  follower.on("beat", ({ time }) => beats.push(time));
  beat.start({ at: 20 });
  clock.block(5000);
  await virtual.advance(6000);
  assertEquals([steps.length, steps.slice(3)], [5, beats.slice(3)]);
});

Deno.test("a beat can keep time and send nothing", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output, { bpm: 125, sendClock: false });
  const times = [];
  beat.every(1, ({ time }) => times.push(time));
  beat.start({ at: 20 });
  await r.expect(510);
  beat.setBpm(250);
  await r.expect(300);
  beat.stop();
  assertEquals([times, beat.position], [[20, 500, 745], 55 / 24]);
  beat.seek(4);
  await r.expect(1000);
});

Deno.test("taps set the tempo, and a pause begins a new count", async () => {
  await using r = await rig();
  using beat = new BeatClock(r.output);
  const tempos = [];
  for (const wait of [0, 600, 5, 395, 5000, 1000]) {
    await r.clock.advance(wait);
    beat.tap();
    tempos.push(beat.bpm);
  }
  assertEquals(tempos, [120, 100, 100, 120, 120, 60]);
  beat.tap(r.clock.now() + 500);
  assertEquals(beat.bpm, 80);
});
