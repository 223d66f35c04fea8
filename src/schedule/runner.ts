import { badNumber } from "../message/check.ts";
import type { TimerQueue } from "./timer_queue.ts";
import { Fifo } from "./fifo.ts";
import { type FunctionTask, NEVER, type Task } from "./task.ts";
import { type Entry, NOT_QUEUED } from "./task_queue.ts";

/** One function task. While it runs it is in no queue, but still counts as live. */
class Call implements Entry, Task {
  time = 0;
  order = 0;
  position = NOT_QUEUED;
  /** The time that `run` is given: `time` is earlier by the lookahead. */
  scheduledFor = 0;
  /** Unset once it is cancelled or has run for the last time. */
  run: FunctionTask["run"] | undefined;
  readonly lookahead: number;
  /** Whether the library scheduled it. Closing the system does not cancel such a task. */
  readonly isInternal: boolean;
  readonly #runner: Runner;

  constructor(runner: Runner, run: FunctionTask["run"], lookahead: number, isInternal: boolean) {
    this.#runner = runner;
    this.run = run;
    this.lookahead = lookahead;
    this.isInternal = isInternal;
  }

  fire(): void {
    this.#runner.fallDue(this);
  }

  cancel(): boolean {
    return this.#runner.cancel(this);
  }
}

/** Runs function tasks on a timer queue, and holds them back while the scheduler is synchronized. */
export class Runner {
  readonly timers: TimerQueue;
  readonly report: (error: unknown) => void;
  readonly #held = new Fifo<Call>();
  #depth = 0;
  #live = 0;
  #isClosed = false;

  constructor(timers: TimerQueue, report: (error: unknown) => void) {
    this.timers = timers;
    this.report = report;
  }

  get isHeld(): boolean {
    return this.#depth > 0;
  }

  /** Function tasks that may still run. */
  get live(): number {
    return this.#live;
  }

  add(time: number, run: FunctionTask["run"], lookahead: number, isInternal: boolean): Task {
    const call = new Call(this, run, lookahead, isInternal);
    this.#live++;
    this.#queue(call, time);
    return call;
  }

  /** Runs a function of the library's own as soon as nothing holds it back. */
  soon(run: () => void): Task {
    return this.add(this.timers.clock.now(), run, 0, true);
  }

  hold(): void {
    this.#depth++;
  }

  letGo(): void {
    if (--this.#depth > 0) return;
    // Held tasks keep their time and order, so they run in the order in which they fell due.
    for (const call of this.#held.takeAll()) if (call.run !== undefined) this.timers.add(call);
  }

  /** Cancels the user's tasks, for good. */
  close(): void {
    this.#isClosed = true;
    const held = this.#held.takeAll();
    for (const entry of [...held, ...this.timers.dueBy(Infinity)]) {
      if (entry instanceof Call && !entry.isInternal) this.cancel(entry);
    }
    for (const call of held) if (call.run !== undefined) this.#held.push(call);
  }

  cancel(call: Call): boolean {
    if (call.run === undefined) return false;
    call.run = undefined;
    this.#live--;
    this.timers.remove(call);
    return true;
  }

  fallDue(call: Call): void {
    if (this.isHeld) return this.#held.push(call);
    const { run } = call;
    try {
      const result = run?.(call.scheduledFor);
      if (result instanceof Promise) {
        result.then((delay) => this.#repeat(call, delay)).catch((error) => this.#fail(call, error));
      } else {
        this.#repeat(call, result);
      }
    } catch (error) {
      this.#fail(call, error);
    }
  }

  #repeat(call: Call, delay: unknown): void {
    if (typeof delay !== "number" || delay === NEVER || this.#isClosed) {
      this.cancel(call);
    } else if (!(delay >= 0)) {
      throw badNumber("run a task again", "its delay", "0 or more milliseconds", delay);
    } else if (call.run !== undefined) {
      // Counting from the scheduled time, not from now, keeps lateness from adding up.
      this.#queue(call, call.scheduledFor + delay);
    }
  }

  #fail(call: Call, error: unknown): void {
    this.cancel(call);
    this.report(error);
  }

  #queue(call: Call, time: number): void {
    call.scheduledFor = time;
    call.time = time - call.lookahead;
    call.order = this.timers.nextOrder();
    this.timers.add(call);
  }
}
