import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { systemClock, VirtualClock } from "@tactus/midi";

Deno.test("virtual timers run in order, each at its own time", async () => {
  const clock = new VirtualClock();
  const log = [];
  const note = (name) => () => log.push([name, clock.now()]);
  clock.setTimer(20, note("b"));
  clock.setTimer(10, note("a"));
  clock.setTimer(20, note("c"));
  clock.setTimer(15, note("cancelled"))();
  clock.setTimer(31, note("later"));
  await clock.advance(30);
  assertEquals(log, [["a", 10], ["b", 20], ["c", 20]]);
  assertEquals(clock.now(), 30);
});

Deno.test("promises settle between virtual timers", async () => {
  const clock = new VirtualClock();
  const times = [];
  const loop = (async () => {
    for (let round = 0; round < 3; round++) {
      await new Promise((resolve) => clock.setTimer(clock.now() + 10, resolve));
      for (let hop = 0; hop < 100; hop++) await hop;
      times.push(clock.now());
    }
  })();
  await Promise.all([clock.advance(15), clock.advance(15), loop]);
  assertEquals(times, [10, 20, 30]);
});

Deno.test("a virtual timer that is due needs no advance", async () => {
  const clock = new VirtualClock();
  await new Promise((resolve) => clock.setTimer(-5, resolve));
  assertEquals(clock.now(), 0);
});

Deno.test("advance refuses a bad length and survives a timer that throws", async () => {
  const clock = new VirtualClock();
  for (const bad of [-1, NaN, Infinity]) assertThrows(() => clock.advance(bad), RangeError);
  clock.setTimer(1, () => JSON.parse("{"));
  await assertRejects(() => clock.advance(5), SyntaxError);
  await clock.advance(5);
  assertEquals(clock.now(), 6);
});

Deno.test("timers that never let the virtual clock move are an error", async () => {
  const clock = new VirtualClock();
  const again = () => clock.setTimer(5, again);
  again();
  await assertRejects(() => clock.advance(10), Error, "Cannot get past 5 ms");
});

Deno.test("a system timer is never early, even one beyond 32 bits", async () => {
  let fired = false;
  const cancel = systemClock.setTimer(systemClock.now() + 2 ** 32, () => fired = true);
  const at = systemClock.now() + 2.5;
  await new Promise((resolve) => systemClock.setTimer(at, resolve));
  cancel();
  assert(systemClock.now() >= at);
  assertEquals(fired, false);
});
