import type { Message } from "../message/types.ts";
import type { Output } from "../port/ports.ts";
import { MAX_AHEAD_MS } from "../port/timed_transmitter.ts";
import { Fifo } from "../schedule/fifo.ts";
import { IS_WAITING, isWaiting, type QueuedTask } from "../schedule/job.ts";
import { runnerOf } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";

/** One thing that happens at a time. Without a message, it only marks progress. */
export interface Step {
  readonly at: number;
  readonly message: Message | undefined;
  /** Where the message goes, if not to the sender's own output. */
  readonly output?: Output;
  /** Set by the sender once the output has the message, and unset when that is cancelled. */
  task: Task | undefined;
}

/** Makes the steps that a {@link SendAhead} sends, in order of time. */
export interface Source<Own extends Step> {
  /** When the next step is due; Infinity after the last. */
  nextAt(): number;
  take(): Own;
  /** Moves all steps that were not taken yet this much later. */
  delay(ms: number): void;
  /** Hears, in order, of each step that is known to have happened. */
  happened(step: Own): void;
}

/** How far ahead messages are sent, and how often. A script may block for the difference. */
const AHEAD_MS = 1000;
const TOP_UP_MS = 100;
/** A source that is later than this is delayed, so that what it missed is not sent in a burst. */
const MAX_LATE_MS = 100;
/** No backend takes a message this early, so a message that is gone by then was cleared. */
const MAX_EARLY_MS = MAX_AHEAD_MS + 1;
/** A sixteenth of an output's queue, in messages and in bytes, so that others can share it. */
const MAX_WEIGHT = 2 ** 16;
const BYTES_A_WEIGHT = 64;

function weightOf({ message }: Step): number {
  return message?.type === "sysex" ? 1 + Math.floor(message.data.length / BYTES_A_WEIGHT) : 1;
}

function isCancelled({ message, task }: Step): boolean {
  return message !== undefined && task === undefined;
}

/**
 * Sends the steps of a source to an output ahead of time, and can take back what has not left.
 *
 * Cancelling a message lets the output write, so a driver or a listener may run inside any method
 * that takes steps back, and may call it again. The inner call then gets the steps.
 */
export class SendAhead<Own extends Step> {
  readonly #output: Output;
  #source: Source<Own>;
  /** The steps that were sent, and are not known to have happened. */
  #sent: Own[] = [];
  #weight = 0;
  /** The steps that were taken from the source while the output's queue was full. */
  readonly #unsent = new Fifo<Own>();
  /** Counts the passes of `#cancel`, so that an outer pass notices an inner one. */
  #passes = 0;
  /** When `isDrained` last had to ask by cancelling, which is too costly to do often. */
  #askedAt = -Infinity;
  #cancelTimer: (() => void) | undefined;

  constructor(output: Output, source: Source<Own>) {
    this.#output = output;
    this.#source = source;
  }

  /** After `takeBackFuture`, the steps that are due and may still wait in the output. */
  get overdue(): readonly Own[] {
    return this.#sent;
  }

  /** The time of the last step that has left. It lies ahead if the backend takes messages early. */
  get leftUntil(): number {
    const hasLeft = ({ task }: Step): boolean => !!task && IS_WAITING in task && !isWaiting(task);
    return this.#sent.findLast(hasLeft)?.at ?? -Infinity;
  }

  /** Sends what is due soon, and goes on doing so. Its timer keeps the script alive. */
  topUp(): void {
    this.#confirm();
    if (this.#weight >= MAX_WEIGHT && this.#mustCancelToAsk() && !this.#recall()) return;
    const source = this.#source;
    const { clock } = this.#output.scheduler;
    const now = clock.now();
    let hasRoom = this.#sendUnsent();
    for (let at; (at = source.nextAt()) <= now + AHEAD_MS;) {
      if (now - at > MAX_LATE_MS) source.delay(now - at);
      if (!hasRoom || this.#weight >= MAX_WEIGHT) break;
      const step = source.take();
      hasRoom = this.#send(step);
      if (!hasRoom) this.#unsent.push(step);
    }
    this.#cancelTimer?.();
    // Not a function task, which synchronize() would hold back.
    this.#cancelTimer = clock.setTimer(now + TOP_UP_MS, () => this.topUp());
  }

  /** After `takeBackFuture`, goes on with another source. */
  continueWith(source: Source<Own>): void {
    this.#source = source;
    this.topUp();
  }

  /** Stops sending, and gives the steps that will now never happen, in order. */
  takeBack(): Own[] {
    this.#cancel(() => true);
    return this.#empty();
  }

  /** As `takeBack`, after an output was cleared. Its steps that were due count as happened. */
  abandon(cleared: Output = this.#output): Own[] {
    this.#cancel(() => true, new Set([cleared]));
    return this.#empty();
  }

  /**
   * Stops sending, and gives the steps that are not due yet. Those that are due keep their place
   * in an output that is behind, except the unwanted ones, which are dropped.
   */
  takeBackFuture(isUnwanted: (step: Own) => boolean = () => false): Own[] {
    this.#cancel(isUnwanted);
    const future = this.#sent.splice(this.#findCut(isUnwanted));
    this.#sent = this.#sent.filter((step) => !isCancelled(step));
    this.#weight = this.#sent.reduce((sum, step) => sum + weightOf(step), 0);
    this.#confirm();
    return [...future, ...this.#unsent.takeAll()];
  }

  /** Whether all that was taken from the source has left. */
  isDrained(): boolean {
    const now = this.#now();
    if (this.#mustCancelToAsk() && now >= this.#askedAt + TOP_UP_MS) {
      this.#askedAt = now;
      if (!this.#recall()) return false;
      this.topUp();
    }
    this.#confirm();
    return this.#sent.length + this.#unsent.length === 0;
  }

  #now(): number {
    return this.#output.scheduler.clock.now();
  }

  /** Tells the source of the oldest steps that have happened, and forgets them. */
  #confirm(): void {
    const now = this.#now();
    let count = 0;
    for (const step of this.#sent) {
      const { at, task } = step;
      if (at > now || task !== undefined && (!(IS_WAITING in task) || isWaiting(task))) break;
      this.#weight -= weightOf(step);
      this.#source.happened(step);
      count++;
    }
    this.#sent.splice(0, count);
  }

  /** Whether the program has wrapped `send`, so that its tasks have only `cancel`. */
  #mustCancelToAsk(): boolean {
    const task = this.#sent.find((step) => step.task !== undefined)?.task;
    return task !== undefined && !(IS_WAITING in task);
  }

  /** Takes back what has not left, to send it again. Gives false if an inner call took over. */
  #recall(): boolean {
    const pass = this.#passes + 1;
    for (const step of this.takeBack()) this.#unsent.push(step);
    return this.#passes === pass;
  }

  /**
   * Stops the timer, and cancels the messages that are not due or are unwanted. The newest goes
   * first, so that the real-time thread can never skip a message.
   */
  #cancel(isUnwanted: (step: Own) => boolean, cleared = new Set<Output>()): void {
    let pass;
    do {
      pass = ++this.#passes;
      let dueBy = this.#now();
      for (let index = this.#sent.length - 1; index >= 0 && pass === this.#passes; index--) {
        const step = this.#sent[index];
        const { task, output = this.#output } = step;
        if (task === undefined || step.at <= dueBy && !isUnwanted(step)) continue;
        // Unset beforehand, for an inner call to see.
        if (isWaiting(task)) step.task = undefined;
        step.task = task.cancel() ? undefined : task;
        if (step.task === undefined || step.at <= dueBy) continue;
        const earlyMs = step.at - this.#now();
        if (earlyMs > MAX_EARLY_MS) cleared.add(output);
        if (earlyMs > 0 && cleared.has(output)) step.task = undefined;
        else dueBy = step.at;
      }
    } while (pass !== this.#passes);
    this.#cancelTimer?.();
  }

  /** The index of the first step that will not happen, once messages have been cancelled. */
  #findCut(isDropped: (step: Own) => boolean): number {
    const sent = this.#sent;
    const now = this.#now();
    let cut = sent.findIndex((step) => isCancelled(step) && !isDropped(step));
    if (cut < 0) cut = sent.length;
    while (cut > 0 && sent[cut - 1].task === undefined && sent[cut - 1].at > now) cut--;
    return cut;
  }

  /** Sorts the steps, once all are cancelled that can be. Gives those that did not happen. */
  #empty(): Own[] {
    const sent = this.#sent;
    const cut = this.#findCut(() => false);
    this.#sent = [];
    this.#weight = 0;
    // Some messages overtake others, so a step after the cut may have happened too.
    const rest = sent.filter((step, index) => {
      const hasHappened = index < cut || step.task !== undefined;
      if (hasHappened) this.#source.happened(step);
      return !hasHappened;
    });
    return [...rest, ...this.#unsent.takeAll()];
  }

  #sendUnsent(): boolean {
    while (this.#unsent.length > 0) {
      if (!this.#send(this.#unsent.at(0) as Own)) return false;
      this.#unsent.shift();
    }
    return true;
  }

  /** Gives false if others have filled the output's queue, which is worth another try. */
  #send(step: Own): boolean {
    const { at, message, output = this.#output } = step;
    try {
      step.task = message && output.send(message, { at });
    } catch (error) {
      if (error instanceof RangeError && message?.type !== "sysex") return false;
      // A SysEx that this backend cannot carry must not end the song.
      step.task = reportAt(output, at, error);
    }
    this.#sent.push(step);
    this.#weight += weightOf(step);
    return true;
  }
}

/** Stands in for a message that was refused: the error is reported when the message was due. */
function reportAt({ scheduler }: Output, at: number, error: unknown): QueuedTask {
  const cancelTimer = scheduler.clock.setTimer(at, () => {
    task[IS_WAITING] = false;
    runnerOf(scheduler).report(error);
  });
  const task = {
    [IS_WAITING]: true as boolean,
    cancel(): boolean {
      const wasWaiting = task[IS_WAITING];
      task[IS_WAITING] = false;
      cancelTimer();
      return wasWaiting;
    },
  };
  return task;
}
