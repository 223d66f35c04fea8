import { assert, assertEquals, assertThrows } from "@std/assert";
import { MidiError, noteOn, songStop } from "@tactus/midi";
import { allocateBuffers, MAX_JOBS, Shared, Word } from "../../ffi/realtime/shared/layout.ts";
import { HostOutputs } from "../../ffi/realtime/host/outputs.ts";
import { WorkerExit } from "../../ffi/realtime/worker/exit.ts";
import { WorkerOutputs } from "../../ffi/realtime/worker/outputs.ts";
import { Job, NO_DURATION } from "../../src/schedule/job.ts";
import { nativeRoutes } from "../route/native.ts";
import { until } from "../support/process.ts";
import { collect, messagesOf, numbered } from "../support/traffic.ts";
import { openCables } from "./cables.ts";

const HOUR = 3_600_000;

/** All that has arrived before a last message, which shows that nothing more is on its way. */
async function allHeard({ keyboard }, events) {
  await keyboard.drain();
  keyboard.send(songStop());
  await until(() => events.at(-1)?.message.type === "songStop");
  return messagesOf(events.splice(0)).slice(0, -1);
}

Deno.test("when cancelling races with sending, a message leaves exactly if cancel says no", async () => {
  await using t = await openCables();
  const events = collect(t.keys);
  const { clock } = t.midi;
  const outcomes = new Set();
  // Each round tries the moments around the due time, until both threads have won.
  await until(async () => {
    const expected = numbered(2000).filter((message, index) => {
      const at = clock.now() + 0.05;
      const task = t.keyboard.send(message, { at });
      while (clock.now() < at + (index % 20 - 5) * 0.01);
      const isCancelled = task.cancel();
      assertEquals(task.cancel(), false);
      outcomes.add(isCancelled);
      return !isCancelled;
    });
    assertEquals(await allHeard(t, events), expected);
    return outcomes.size === 2;
  });
});

Deno.test("a message that is due but has found no room can still be cancelled", async () => {
  await using t = await openCables();
  const events = collect(t.keys);
  const messages = numbered(4);
  t.setFull(true);
  const tasks = messages.map((message) => t.keyboard.send(message));
  await t.synth.drain();
  assert(tasks[2].cancel());
  t.setFull(false);
  assertEquals(await allHeard(t, events), messages.toSpliced(2, 1));
});

Deno.test("cancelling a note that sounds ends it once", async () => {
  await using t = await openCables();
  const events = collect(t.keys);
  const task = t.keyboard.playNote(noteOn(1, 60, 1), { duration: HOUR });
  await until(() => events.length === 1);
  assertEquals([task.cancel(), task.cancel()], [true, false]);
  assertEquals(await allHeard(t, events), [noteOn(1, 60, 1), noteOn(1, 60, 0)]);
});

Deno.test("far-future jobs leave in order when their time comes, but for those cancelled", async () => {
  await using t = await openCables();
  const events = collect(t.keys);
  const start = t.midi.clock.now() + 25 * HOUR;
  const jobs = numbered(6000).map((message, index) => {
    const at = start + index * 7919 % 5000 * 2;
    return { message, at, task: t.keyboard.send(message, { at }) };
  });
  // Taken from the front, the back and the middle of each second's list.
  const cancelled = new Set(jobs.filter((_, index) => index % 3 === 0 || index % 7 === 0));
  for (const { task } of cancelled) assert(task.cancel());
  await t.synth.drain();
  assertEquals(events, []);
  for (let second = 0; second < 15; second++) {
    t.skip(second === 0 ? 25 * HOUR - 3000 : 1000);
    await t.synth.drain();
  }
  const kept = jobs.filter((job) => !cancelled.has(job)).sort((a, b) => a.at - b.at);
  assertEquals(await allHeard(t, events), messagesOf(kept));
});

Deno.test("clear drops far-future jobs, and only those of its own output", async () => {
  await using t = await openCables();
  const events = collect(t.keys);
  const at = t.midi.clock.now() + HOUR;
  const dropped = numbered(3000).map((message) => t.synth.send(message, { at }));
  t.keyboard.send(numbered(100), { at });
  t.synth.clear();
  assert(dropped.every((task) => !task.cancel()));
  t.skip(HOUR);
  assertEquals(await allHeard(t, events), numbered(100));
});

Deno.test("several messages are refused together at the limit of all outputs", () => {
  const control = new Int32Array(new SharedArrayBuffer(64));
  const transmitter = new HostOutputs({ shared: { control }, ask() {} }).createTransmitter();
  control[Word.jobs] = MAX_JOBS - 2;
  transmitter.checkSharedRoom(2);
  const error = assertThrows(() => transmitter.checkSharedRoom(3), RangeError, "all outputs");
  assert(error instanceof MidiError && error.code === "limitExceeded");
});

Deno.test("at exit, an output that is stuck does not hold up the note ends of another", () => {
  let now = 0;
  const clock = { now: () => now += 50, setTimer: () => () => {} };
  const written = [];
  const openWriter = (hasRoom) => ({
    hasRoom: () => hasRoom,
    write: (wire) => written.push([wire, now]),
    isDelivered: () => true,
  });
  const shared = new Shared(allocateBuffers());
  const outputs = new WorkerOutputs(shared, { openWriter }, clock, () => {});
  for (const id of [0, 1]) {
    outputs.add(id);
    outputs.attach(id, id === 1, {});
    outputs.get(id).add(new Job(outputs.get(id), 0x403c90, 0, NO_DURATION, false));
  }
  const start = now;
  new WorkerExit(shared, outputs, clock).suspend();
  assertEquals(written.map(([wire]) => wire), [0x403c90, 0x003c90]);
  assert(written[1][1] < start + 1000 && now > start + 1000);
});

nativeRoutes({ label: "real-time thread", test: Deno.test, openCables });
