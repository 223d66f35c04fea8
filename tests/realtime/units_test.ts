import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { VirtualClock } from "@tactus/midi";
import { nextId } from "../../ffi/realtime/shared/layout.ts";
import { Ring } from "../../ffi/realtime/shared/ring.ts";
import { DistantJobs } from "../../ffi/realtime/worker/distant_jobs.ts";
import { Sleeper } from "../../ffi/realtime/worker/sleeper.ts";
import { jackBackpressures } from "../../ffi/rtmidi/jack/backpressure.ts";
import { TimerQueue } from "../../src/schedule/timer_queue.ts";
import { holds } from "../support/property.ts";

for (const [name, edge] of [["sign", 2 ** 31], ["zero", 2 ** 32]]) {
  Deno.test(`a ring keeps its order and its limit as its 32-bit indexes pass the ${name}`, () => {
    const buffer = Ring.allocate(256);
    // Both indexes lie in the first 128 bytes.
    new Int32Array(buffer, 0, 32).fill(edge - 320);
    const ring = new Ring(buffer);
    const payload = Uint8Array.from({ length: 40 }, (_, index) => index);
    for (let round = 0; round < 6; round++) {
      const writes = [0, 1, 2].map((word) => ring.write(1, 2, word, 0, 0, 0, payload));
      assertEquals(writes, [true, true, false]);
      for (const word of [0, 1]) {
        const record = ring.read();
        assertEquals([record.word, record.payload], [word, payload]);
      }
      assert(ring.isEmpty && ring.read() === undefined);
    }
  });

  Deno.test(`JACK's room and delivery are counted as its frame count passes the ${name}`, () => {
    for (let periodsBefore = 1; periodsBefore <= 3; periodsBefore++) {
      let frame = edge - periodsBefore * 256;
      const jack = { frameTime: () => frame >>> 0, periodFrames: () => 256 };
      const output = jackBackpressures(jack, null)();
      output.wrote(16_000);
      const periods = [0, 1, 2, 3].map(() => {
        const state = [output.isDelivered(), output.hasRoom(1000)];
        frame += 256;
        return state;
      });
      assertEquals(periods.map(([, hasRoom]) => hasRoom), [false, false, true, true]);
      assertEquals([periods[1][0], periods[3][0]], [false, true]);
    }
  });
}

Deno.test("the margin shrinks on a machine that wakes on time", () => {
  let now = 0;
  const timing = { margin: { min: 0.05, max: 0.4 }, sleep: (ms) => now += ms + 0.01 };
  const sleeper = new Sleeper({ isEmpty: true }, { now: () => now }, timing);
  sleeper.setBusy(true);
  for (let count = 0; count < 500; count++) sleeper.sleepUntil(now + 2);
  assertEquals(sleeper.margin, 0.05);
});

Deno.test("numbers of inputs and routes go round, past those in use", () => {
  assertEquals(nextId(2 ** 24 - 1, new Map([[0, {}], [1, {}]])), 2);
});

Deno.test("distant jobs come back once and in time, whichever are taken out", async () => {
  const anyJob = fc.record({ output: fc.nat(1), time: fc.integer({ min: 5000, max: 7999 }) });
  const anyCase = fc.array(anyJob, { maxLength: 80, size: "max" }).chain((jobs) =>
    fc.tuple(fc.constant(jobs), fc.shuffledSubarray([...jobs.keys()]))
  );
  await holds(fc.asyncProperty(anyCase, async ([jobs, taken]) => {
    const clock = new VirtualClock();
    const returned = [];
    const distant = new DistantJobs(new TimerQueue(clock), ({ slot, time }) => {
      assert(clock.now() <= time);
      assert(returned.push(slot) <= jobs.length);
    });
    jobs.forEach(({ output, time }, slot) =>
      distant.add({ word: slot, port: output, packed: 0xf8, time, duration: -1 }, slot)
    );
    for (const slot of taken) {
      assertEquals(distant.take(slot).time, jobs[slot].time);
      assertEquals(distant.take(slot), undefined);
    }
    await clock.advance(10_000);
    assertEquals(returned.sort(), [...jobs.keys()].filter((slot) => !taken.includes(slot)).sort());
  }));
});
