import { type Clock, systemClock } from "../clock/clock.ts";
import { checkDuration, checkFunction, checkOptions, show } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import { fromWire, toWire, wireLength } from "../message/packed.ts";
import type { Message, NoteOn } from "../message/types.ts";
import { TimerQueue } from "./timer_queue.ts";
import { dueTime, Job, NO_DURATION, noteDuration } from "./job.ts";
import { OutputQueue } from "./output_queue.ts";
import { checkRoom, limitError, MAX_QUEUED } from "./limits.ts";
import { Runner } from "./runner.ts";
import type { FunctionTask, MessageTarget, MessageTask, NoteTask, Task } from "./task.ts";

/** Options of a {@linkcode Scheduler}. */
export interface SchedulerOptions {
  /** The default is the system clock. */
  readonly clock?: Clock;
  /** Gets what a task or a target throws. The default is `console.error`. */
  readonly onError?: (error: unknown) => void;
}

/** An output, which has a queue of its own and may run it on the real-time thread. */
interface SelfTimed extends MessageTarget {
  readonly scheduler: Scheduler;
  send(message: Message, options?: { at: number }): Task;
  playNote(message: NoteOn, options: { at: number; duration: number }): Task;
}

const selfTimed = new WeakSet<object>();
/** The queues of plain targets. Outputs have theirs on the same timers, and close them themselves. */
const plainQueues = new WeakSet<OutputQueue>();

/** Makes schedulers on the same clock hand this target its messages ahead of time. */
export function markSelfTimed(target: SelfTimed): void {
  selfTimed.add(target);
}

/** The runner behind a scheduler, for the ports that share its queue. */
export let runnerOf: (scheduler: Scheduler) => Runner;
/** Cancels what a scheduler has not handed to an output, and makes it refuse more. */
export let closeScheduler: (scheduler: Scheduler) => void;

/**
 * Sends messages, plays notes and runs functions at set times. Every `MidiSystem` has one.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { type Message, noteOn, Scheduler, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * const scheduler = new Scheduler({ clock });
 * const sent: [number, Message][] = [];
 * const to = { send: (message: Message) => sent.push([clock.now(), message]) };
 *
 * scheduler.insert({ at: 100, message: noteOn(1, 60, 90), duration: 50, to });
 * await clock.advance(200);
 * assertEquals(sent, [[100, noteOn(1, 60, 90)], [150, noteOn(1, 60, 0)]]);
 * ```
 */
export class Scheduler {
  /** The clock that all times are on. */
  readonly clock: Clock;
  readonly #runner: Runner;
  readonly #queues = new WeakMap<MessageTarget, OutputQueue>();
  #isClosed = false;

  /** Makes a scheduler with nothing in it. */
  constructor(options: SchedulerOptions = {}) {
    checkOptions("create a scheduler", options);
    const { clock = systemClock, onError = console.error } = options;
    checkFunction("create a scheduler", "clock.setTimer", clock?.setTimer);
    checkFunction("create a scheduler", "onError", onError);
    this.clock = clock;
    this.#runner = new Runner(new TimerQueue(clock), (error) => {
      try {
        onError(error);
      } catch (second) {
        console.error(second);
      }
    });
  }

  /**
   * Schedules a message, a note or a function. Equal times keep their order of insertion, except
   * that a note's end goes before a new start of the same key.
   */
  insert(task: MessageTask | NoteTask | FunctionTask): Task {
    if (this.#isClosed) {
      throw new MidiError("portClosed", "Cannot schedule a task as the MIDI system is closed");
    }
    if (typeof task !== "object" || task === null || ("run" in task) === ("message" in task)) {
      throw new TypeError(
        `Cannot schedule a task as it must have either run or message: received ${show(task)}`,
      );
    }
    const time = dueTime("schedule a task", task.at, this.clock.now());
    return "run" in task ? this.#insertFunction(task, time) : this.#insertMessage(task, time);
  }

  /** Resolves after `ms` on this scheduler's clock, so a script that waits can be tested too. */
  sleep(ms: number): Promise<void> {
    const time = this.clock.now() + checkDuration("sleep", "ms", ms);
    return new Promise((resolve) => this.clock.setTimer(time, resolve));
  }

  /**
   * Holds back function tasks and input listeners, also across `await`, until the matching
   * {@linkcode Scheduler.unsynchronize} or until the result is disposed. Nothing is lost, and timed
   * messages still go out. Calls nest.
   */
  synchronize(): Disposable {
    this.#runner.hold();
    let isDisposed = false;
    return {
      [Symbol.dispose]: () => {
        if (!isDisposed && this.#runner.isHeld) this.#runner.letGo();
        isDisposed = true;
      },
    };
  }

  /** Undoes one {@linkcode Scheduler.synchronize}. After the last, what was held runs in order. */
  unsynchronize(): void {
    if (!this.#runner.isHeld) throw new Error("Cannot unsynchronize as nothing is synchronized");
    this.#runner.letGo();
  }

  #insertFunction({ run, lookahead = 0 }: FunctionTask, time: number): Task {
    checkFunction("schedule a task", "run", run);
    checkDuration("schedule a task", "lookahead", lookahead);
    if (this.#runner.live >= MAX_QUEUED) {
      throw limitError(`Cannot schedule a task as the limit of ${MAX_QUEUED} is reached`);
    }
    return this.#runner.add(time, run, lookahead, false);
  }

  #insertMessage(task: MessageTask & { duration?: number }, at: number): Task {
    const { message, duration, to } = task;
    checkFunction("schedule a message", "to.send", to?.send);
    if (selfTimed.has(to) && (to as SelfTimed).scheduler.clock === this.clock) {
      return duration === undefined
        ? (to as SelfTimed).send(message, { at })
        : (to as SelfTimed).playNote(message as NoteOn, { at, duration });
    }
    const wire = toWire("schedule", message);
    const length = duration === undefined ? NO_DURATION : noteDuration(wire, duration);
    const queue = this.#queues.get(to) ?? this.#createQueue(to);
    checkRoom("schedule a message for this target", queue, wireLength(wire));
    const job = new Job(queue, wire, at, length, true);
    queue.add(job);
    return job;
  }

  #createQueue(target: MessageTarget): OutputQueue {
    const { timers, report } = this.#runner;
    const queue = new OutputQueue(timers);
    queue.connect({
      write(wire) {
        try {
          const result = target.send(fromWire(wire));
          if (result instanceof Promise) result.catch(report);
        } catch (error) {
          report(error);
        }
      },
    });
    this.#queues.set(target, queue);
    plainQueues.add(queue);
    return queue;
  }

  static {
    runnerOf = (scheduler) => scheduler.#runner;
    closeScheduler = (scheduler) => {
      scheduler.#isClosed = true;
      scheduler.#runner.close();
      const jobs = scheduler.#runner.timers.dueBy(Infinity).filter((entry) => entry instanceof Job);
      for (const queue of new Set(jobs.map((job) => job.carrier))) {
        if (queue instanceof OutputQueue && plainQueues.has(queue)) queue.clear();
      }
    };
  }
}
