import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import * as midi from "@tactus/midi";
import { block, until } from "../support/process.ts";

const { controlChange, formatMessage, NEVER, noteOff, noteOn, Scheduler, VirtualClock } = midi;

function setUp() {
  const clock = new VirtualClock();
  const errors = [];
  const scheduler = new Scheduler({ clock, onError: (error) => errors.push(error) });
  const log = [];
  const to = { send: (message) => log.push([clock.now(), message]) };
  return { clock, scheduler, log, errors, to };
}

const on = noteOn(1, 60, 100);
const louder = noteOn(1, 60, 127);
const end = noteOn(1, 60, 0);
const knob = controlChange(1, 7, 1);

Deno.test("messages, notes and functions run at their times, equal times as inserted", async () => {
  const { clock, scheduler, log, to } = setUp();
  scheduler.insert({ at: 20, run: (time) => void log.push([time, "first"]) });
  scheduler.insert({ at: 20, message: knob, to });
  scheduler.insert({ at: 20, run: (time) => void log.push([time, "last"]) });
  scheduler.insert({ at: 10, message: on, duration: 5, to });
  await clock.advance(100);
  assertEquals(log, [[10, on], [15, end], [20, "first"], [20, knob], [20, "last"]]);
});

Deno.test("cancel is true only if it prevented something", async () => {
  const { clock, scheduler, log, to } = setUp();
  const [early, late] = [10, 50].map((at) => scheduler.insert({ at, message: knob, to }));
  const [ran, waits] = [10, 50].map((at) => scheduler.insert({ at, run() {} }));
  await clock.advance(20);
  assertEquals([early, late, late, ran, waits, waits].map((task) => task.cancel()), [
    ...[false, true, false],
    ...[false, true, false],
  ]);
  await clock.advance(100);
  assertEquals(log, [[10, knob]]);
});

Deno.test("cancelling a note that sounds ends it now, and only once", async () => {
  const { clock, scheduler, log, to } = setUp();
  const note = scheduler.insert({ at: 10, message: on, duration: 100, to });
  await clock.advance(30);
  assert(note.cancel());
  assertFalse(note.cancel());
  await clock.advance(200);
  assertEquals(log, [[10, on], [30, end]]);
});

Deno.test("a key that is played again is ended first, and its old end cuts nothing", async () => {
  const { clock, scheduler, log, to } = setUp();
  const first = scheduler.insert({ at: 0, message: on, duration: 100, to });
  scheduler.insert({ at: 50, message: louder, duration: 100, to });
  await clock.advance(60);
  assertFalse(first.cancel());
  await clock.advance(200);
  assertEquals(log, [[0, on], [50, end], [50, louder], [150, end]]);
});

Deno.test("a note's end goes before a start of the same key that was inserted first", async () => {
  for (const isPlain of [false, true]) {
    const { clock, scheduler, log, to } = setUp();
    scheduler.insert({ at: 100, message: louder, to });
    scheduler.insert({ at: 100, message: knob, to });
    scheduler.insert({ at: 0, message: on, to, duration: isPlain ? undefined : 100 });
    if (isPlain) scheduler.insert({ at: 100, message: end, to });
    await clock.advance(200);
    assertEquals(log, [[0, on], [100, end], [100, louder], [100, knob]]);
  }
});

Deno.test("the end of a plain note does not cut the note that took its key", async () => {
  const { clock, scheduler, log, to } = setUp();
  scheduler.insert({ at: 0, message: on, to });
  scheduler.insert({ at: 100, message: noteOff(1, 60), to });
  scheduler.insert({ at: 50, message: louder, duration: 100, to });
  await clock.advance(200);
  assertEquals(log, [[0, on], [50, end], [50, louder], [150, end]]);
});

Deno.test("a note of no length keeps its end behind its start", async () => {
  const { clock, scheduler, log, to } = setUp();
  scheduler.insert({ at: 5, message: on, to });
  scheduler.insert({ at: 5, message: noteOff(1, 60), to });
  scheduler.insert({ at: 9, message: on, duration: 0, to });
  await clock.advance(10);
  assertEquals(log, [[5, on], [5, noteOff(1, 60)], [9, on], [9, end]]);
});

Deno.test("a function runs again by what it returns, until NEVER or its cancel", async () => {
  const { clock, scheduler, log } = setUp();
  scheduler.insert({ at: 10, run: (time) => (log.push(time), time < 30 ? 10 : NEVER) });
  const task = scheduler.insert({ at: 100, run: (time) => (log.push(task.cancel() && time), 10) });
  scheduler.insert({
    at: 200,
    run: async (time) => (await log.push(time), time < 205 ? 5 : NEVER),
  });
  await clock.advance(1000);
  assertEquals(log, [10, 20, 30, 100, 200, 205]);
});

Deno.test("lateness does not add up on the real clock", async () => {
  const scheduler = new Scheduler();
  const at = Math.ceil(scheduler.clock.now()) + 50_000;
  const times = [];
  const run = (time) => (times.push(time - at), block(3), times.length < 5 ? 1 : NEVER);
  scheduler.insert({ at, lookahead: 50_000, run });
  await until(() => times.length === 5);
  assertEquals(times, [0, 1, 2, 3, 4]);
});

Deno.test("lookahead runs a function early and gives it the exact time", async () => {
  const { clock, scheduler, log } = setUp();
  scheduler.insert({ at: 100, lookahead: 30, run: (time) => (log.push([clock.now(), time]), 100) });
  await clock.advance(200);
  assertEquals(log, [[70, 100], [170, 200]]);
});

Deno.test("synchronize nests, holds functions across awaits and lets messages go", async () => {
  const { clock, scheduler, log, to } = setUp();
  scheduler.insert({
    at: 10,
    run: (time) => (log.push([clock.now(), time]), time < 30 ? 20 : NEVER),
  });
  scheduler.insert({ at: 20, run: (time) => void log.push([clock.now(), time]) });
  const cancelled = scheduler.insert({ at: 20, run: () => void log.push("cancelled") });
  scheduler.insert({ at: 25, message: knob, to });
  scheduler.synchronize();
  {
    using inner = scheduler.synchronize();
    await clock.advance(40);
    inner[Symbol.dispose]();
  }
  await clock.advance(10);
  assert(cancelled.cancel());
  assertEquals(log, [[25, knob]]);
  scheduler.unsynchronize();
  await clock.advance(0);
  assertEquals(log.slice(1), [[50, 10], [50, 20], [50, 30]]);
  assertThrows(() => scheduler.unsynchronize(), Error, "nothing is synchronized");
});

Deno.test("a time in the past means now", async () => {
  const { clock, scheduler, log, to } = setUp();
  await clock.advance(100);
  scheduler.insert({ at: 5, message: on, duration: 10, to });
  scheduler.insert({ at: -1, run: (time) => void log.push([time, "run"]) });
  await clock.advance(10);
  assertEquals(log, [[100, on], [100, "run"], [110, end]]);
});

Deno.test("a wrong task throws at the call", () => {
  const { scheduler, to } = setUp();
  const refuses = (task, kind, text) => assertThrows(() => scheduler.insert(task), kind, text);
  refuses({ at: NaN, message: on, to }, RangeError, "at must be");
  refuses({ at: Infinity, run() {} }, RangeError, "at must be");
  refuses({ at: "5", run() {} }, TypeError, "at must be");
  refuses({ at: 0, message: on, duration: -1, to }, RangeError, "duration");
  refuses({ at: 0, message: on, duration: NaN, to }, RangeError, "duration");
  refuses({ at: 0, message: knob, duration: 1, to }, TypeError, "noteOn");
  refuses({ at: 0, message: { ...on, note: 128 }, to }, RangeError, "note");
  refuses({ at: 0, message: on, to: {} }, TypeError, "to.send");
  refuses({ at: 0, run() {}, lookahead: -1 }, RangeError, "lookahead");
  refuses({ at: 0 }, TypeError, "either run or message");
});

Deno.test("what throws is reported and stops nothing else", async () => {
  const { clock, scheduler, log, errors, to } = setUp();
  const fail = (text) => {
    throw new Error(text);
  };
  scheduler.insert({ at: 1, run: () => fail("task") });
  scheduler.insert({ at: 2, run: () => Promise.reject(new Error("async")) });
  scheduler.insert({ at: 3, message: knob, to: { send: () => fail("target") } });
  scheduler.insert({ at: 4, run: () => -1 });
  scheduler.insert({ at: 4, message: knob, to });
  await clock.advance(10);
  assertEquals(errors.slice(0, 3).map(({ message }) => message), ["task", "async", "target"]);
  assert(errors[3] instanceof RangeError);
  assertEquals(log, [[4, knob]]);
});

Deno.test("a target may schedule and cancel from inside its send", async () => {
  const { clock, scheduler, log } = setUp();
  const to = {
    send(message) {
      log.push(formatMessage(message));
      if (log.length > 1) return;
      note.cancel();
      scheduler.insert({ message: midi.songStop(), to });
    },
  };
  const note = scheduler.insert({ at: 1, message: on, duration: 50, to });
  await clock.advance(100);
  assertEquals(log, [formatMessage(on), formatMessage(end), "songStop"]);
});

Deno.test("sleep waits on the scheduler's clock", async () => {
  const { clock, scheduler } = setUp();
  const woke = scheduler.sleep(30).then(() => clock.now());
  await clock.advance(100);
  assertEquals(await woke, 30);
  await assertRejects(async () => await scheduler.sleep(-1), RangeError);
});

Deno.test("a function that is always due does not starve the program", async () => {
  const task = new Scheduler().insert({ run: () => 0 });
  await new Promise((resolve) => setTimeout(resolve, 5));
  assert(task.cancel());
});

Deno.test("plain notes of one key at one instant keep their order of insertion", async () => {
  const { clock, scheduler, log, to } = setUp();
  for (const message of [on, louder, end, end]) scheduler.insert({ at: 5, message, to });
  await clock.advance(10);
  assertEquals(log, [[5, on], [5, louder], [5, end], [5, end]]);
});
