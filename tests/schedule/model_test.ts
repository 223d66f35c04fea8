import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { controlChange, noteOn, Scheduler, VirtualClock } from "@tactus/midi";
import { NOT_QUEUED, TaskQueue } from "../../src/schedule/task_queue.ts";
import { holds } from "../support/property.ts";

/** The scheduler's rules, by sorting a list. */
class Model {
  now = 0;
  log = [];
  waiting = [];
  sounding = new Map();
  order = 0;

  insert({ at, kind, key, duration, repeats }, id) {
    const task = { id, kind, key, duration, repeats, time: Math.max(at, this.now) };
    this.queue(task);
    return task;
  }

  queue(task, order = this.order++) {
    task.order = order;
    this.waiting.push(task);
  }

  cancel(task) {
    if (!this.waiting.includes(task)) return false;
    this.waiting = this.waiting.filter((other) => other !== task);
    if (task.kind === "end") {
      this.sounding.delete(task.key);
      this.log.push([this.now, noteOn(1, task.key, 0)]);
    }
    return true;
  }

  advance(ms) {
    const end = this.now + ms;
    for (;;) {
      const [task] = this.waiting.sort((a, b) => a.time - b.time || a.order - b.order);
      if (task === undefined || task.time > end) break;
      this.now = task.time;
      this.fire(task);
    }
    this.now = end;
  }

  fire(task) {
    if (task.kind === "note") this.cancel(this.sounding.get(task.key));
    this.cancel(task);
    if (task.kind === "message") this.log.push([this.now, controlChange(1, 1, task.id)]);
    if (task.kind === "function") this.log.push([this.now, task.id]);
    if (task.kind === "note") this.log.push([this.now, noteOn(1, task.key, task.id + 1)]);
    task.time += task.duration;
    if (task.kind === "function" && task.repeats-- > 0) this.queue(task);
    if (task.kind !== "note") return;
    task.kind = "end";
    this.sounding.set(task.key, task);
    this.queue(task, task.order);
  }
}

const anyInsert = fc.record({
  kind: fc.constantFrom("message", "note", "note", "function"),
  at: fc.nat(30),
  key: fc.nat(2),
  duration: fc.nat(8),
  repeats: fc.nat(2),
});
const anyStep = fc.oneof(
  { arbitrary: anyInsert, weight: 4 },
  fc.record({ cancel: fc.nat() }),
  fc.record({ advance: fc.nat(5) }),
);

Deno.test("the scheduler does what a sorted list does", () =>
  holds(fc.asyncProperty(fc.array(anyStep, { maxLength: 80, size: "max" }), async (steps) => {
    const clock = new VirtualClock();
    const scheduler = new Scheduler({ clock });
    const model = new Model();
    const log = [];
    const to = { send: (message) => log.push([clock.now(), message]) };
    const pairs = [];
    for (const step of [...steps, { advance: 100 }]) {
      const { kind, at, key, duration } = step;
      const id = pairs.length;
      if ("advance" in step) {
        model.advance(step.advance);
        await clock.advance(step.advance);
      } else if ("cancel" in step) {
        const [task, twin] = pairs[step.cancel % id] ?? [];
        assertEquals(task?.cancel() ?? false, model.cancel(twin));
      } else {
        let { repeats } = step;
        const task = {
          message: { at, to, message: controlChange(1, 1, id) },
          note: { at, to, message: noteOn(1, key, id + 1), duration },
          function: { at, run: (time) => (log.push([time, id]), repeats-- ? duration : undefined) },
        }[kind];
        pairs.push([scheduler.insert(task), model.insert(step, id)]);
      }
    }
    assertEquals(log, model.log);
  })));

Deno.test("the task queue gives entries by time and order after any removals", () => {
  const anyEntries = fc.array(fc.tuple(fc.nat(50), fc.boolean()), { maxLength: 900, size: "max" });
  holds(
    fc.property(anyEntries, (specs) => {
      const queue = new TaskQueue();
      const entries = specs.map(([time, isKept], order) => ({
        time,
        order,
        isKept,
        position: NOT_QUEUED,
      }));
      for (const entry of entries) queue.push(entry);
      for (const entry of entries) if (!entry.isKept) queue.remove(entry);
      const kept = entries.filter(({ isKept }) => isKept).sort((a, b) => a.time - b.time);
      assertEquals(queue.dueBy(20).length, kept.filter(({ time }) => time <= 20).length);
      const popped = [];
      while (queue.first) queue.remove(popped[popped.length] = queue.first);
      assertEquals(popped.map(({ order }) => order), kept.map(({ order }) => order));
    }),
    50,
  );
});
