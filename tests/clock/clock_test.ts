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

const sleep = (clock, ms) => new Promise((resolve) => clock.setTimer(clock.now() + ms, resolve));

Deno.test("run waits for real I/O between sleeps, and stops when its promise settles", async () => {
  const clock = new VirtualClock();
  const work = async () => {
    for (let round = 0; round < 2; round++) {
      await Deno.readFile(new URL(import.meta.url));
      await sleep(clock, 500);
    }
    clock.setTimer(1001, () => {});
    return "done";
  };
  assertEquals([await clock.run(work()), clock.now()], ["done", 1000]);
});

Deno.test("run rejects with its promise or with a timer, and needs a promise", async () => {
  const clock = new VirtualClock();
  await assertRejects(() => clock.run(sleep(clock, 5).then(() => JSON.parse("{"))), SyntaxError);
  clock.setTimer(7, () => decodeURI("%"));
  await assertRejects(() => clock.run(sleep(clock, 5)), URIError);
  assertEquals(clock.now(), 7);
  assertThrows(() => clock.run(async () => {}), TypeError, "run(work())");
});

Deno.test("runs nest, and each ends at its own time during an advance", async () => {
  const clock = new VirtualClock();
  const timeAfter = (ms) => clock.run(sleep(clock, ms)).then(() => clock.now());
  assertEquals(await clock.run(Promise.all([timeAfter(20), timeAfter(10)])), [20, 10]);
  assertEquals(await Promise.all([timeAfter(5), timeAfter(200), clock.advance(100)]), [
    25,
    220,
    undefined,
  ]);
});

Deno.test("without setImmediate, the virtual clock closes every message port that it opens", async () => {
  const immediate = Object.getOwnPropertyDescriptor(globalThis, "setImmediate");
  const original = globalThis.MessageChannel;
  const open = new Set();
  let opened = 0;
  globalThis.MessageChannel = function () {
    const channel = new original();
    for (const port of [channel.port1, channel.port2]) {
      const close = port.close.bind(port);
      port.close = () => (open.delete(port), close());
      open.add(port);
      opened++;
    }
    return channel;
  };
  delete globalThis.setImmediate;
  try {
    await new VirtualClock().advance(1);
  } finally {
    globalThis.MessageChannel = original;
    if (immediate) Object.defineProperty(globalThis, "setImmediate", immediate);
  }
  assertEquals([opened, open.size], [2, 0]);
});
