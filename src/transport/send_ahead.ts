import { quote } from "../message/check.ts";
import type { Message } from "../message/types.ts";
import type { Output } from "../port/ports.ts";
import { Fifo } from "../schedule/fifo.ts";
import { runnerOf } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";

/** One thing that happens at a time. Without a message, it only marks progress. */
export interface Step {
  readonly at: number;
  readonly message: Message | undefined;
  /** Set by the feed while the output has the message. */
  task: Task | undefined;
}

/** Makes the steps that a {@link SendAhead} hands on. */
export interface Source<Own extends Step> {
  /** When the next step is due; Infinity after the last. */
  nextAt(): number;
  take(): Own;
  /** Moves all steps that were not taken yet this much later. */
  delay(ms: number): void;
  /** Hears, in order, of each step that is known to have happened. */
  happened(step: Own): void;
  /** Whether an output may send this message before one that was given to it earlier. */
  mayOvertake(message: Message): boolean;
}

/** How far ahead the output is fed, and how often. The difference is the block that goes unheard. */
const AHEAD_MS = 1000;
const TOP_UP_MS = 100;
/** Later than this, a source waits for the script instead of sending all it missed in one burst. */
const MAX_LATE_MS = 100;
/** A sixteenth of an output's queue, in messages and in bytes, so that others can share it. */
const MAX_WEIGHT = 2 ** 16;
const BYTES_A_WEIGHT = 64;
/** The pause after an output was found to be behind: making room again at once would gain little. */
const BACKLOG_PAUSE_MS = 500;

function weightOf({ message }: Step): number {
  return message?.type === "sysex" ? 1 + Math.floor(message.data.length / BYTES_A_WEIGHT) : 1;
}

/**
 * Keeps an output supplied ahead of time, and can take back what has not left. Only `cancel()`
 * tells whether a message has left, since a paced output may be far behind. So steps stay in a log
 * until they are taken back or the log is full.
 */
export class SendAhead<Own extends Step> {
  readonly #output: Output;
  readonly #source: Source<Own>;
  #log: Own[] = [];
  #weight = 0;
  /** Taken from the source, but not with the output. */
  readonly #waiting = new Fifo<Own>();
  #nextRoomAt = -Infinity;
  #cancelTimer: (() => void) | undefined;

  constructor(output: Output, source: Source<Own>) {
    this.#output = output;
    this.#source = source;
  }

  /** Feeds what is due soon, and goes on doing so. Its timer is what keeps a script alive. */
  topUp(): void {
    const { clock } = this.#output.scheduler;
    const source = this.#source;
    const now = clock.now();
    if (this.#weight >= MAX_WEIGHT) this.#makeRoom(now);
    let hasRoom = this.#sendWaiting();
    for (let at; (at = source.nextAt()) <= now + AHEAD_MS;) {
      if (now - at > MAX_LATE_MS) source.delay(now - at);
      if (!hasRoom || this.#weight >= MAX_WEIGHT) break;
      const step = source.take();
      hasRoom = this.#send(step);
      if (!hasRoom) this.#waiting.push(step);
    }
    // Not a function task, which synchronize() would hold back.
    this.#cancelTimer = clock.setTimer(now + TOP_UP_MS, () => this.topUp());
  }

  /** Stops feeding, and gives the steps that will now never happen, in order. */
  takeBack(): Own[] {
    this.#cancelTimer?.();
    const { happened, cancelled } = this.#cancel();
    for (const step of happened) this.#source.happened(step);
    return [...cancelled, ...this.#waiting.takeAll()];
  }

  /** As `takeBack`, once the output has cancelled everything itself: time is all there is to go by. */
  abandon(): Own[] {
    const now = this.#output.scheduler.clock.now();
    for (const step of this.#log) step.task = undefined;
    const rest = this.#log.filter(({ at }) => at > now);
    this.#log.length -= rest.length;
    return [...rest, ...this.takeBack()];
  }

  /** Whether all that was taken from the source has left. */
  isDrained(): boolean {
    if (this.#waiting.length > 0) return false;
    const last = this.#log.findLast(({ task }) => task !== undefined);
    if (last?.task?.cancel() !== true) return true;
    last.task = this.#output.send(last.message as Message, { at: last.at });
    return false;
  }

  /** Empties the log. The newest goes first, so the real-time thread can never skip a message. */
  #cancel(): { happened: Own[]; cancelled: Own[] } {
    const log = this.#log;
    this.#log = [];
    this.#weight = 0;
    let cut = log.length;
    for (let index = log.length - 1; index >= 0; index--) {
      const step = log[index];
      if (step.task === undefined) continue;
      if (step.task.cancel()) {
        step.task = undefined;
        cut = index;
      } else if (!this.#source.mayOvertake(step.message as Message)) break;
    }
    const now = this.#output.scheduler.clock.now();
    while (cut > 0 && log[cut - 1].task === undefined && log[cut - 1].at > now) cut--;
    const cancelled: Own[] = [];
    for (const step of log.splice(cut)) (step.task === undefined ? cancelled : log).push(step);
    return { happened: log, cancelled };
  }

  /** Drops from the log what has left, by taking the rest back and sending it again. */
  #makeRoom(now: number): void {
    if (now < this.#nextRoomAt || this.#log[this.#log.length >> 2].at > now) return;
    const { happened, cancelled } = this.#cancel();
    for (const step of [...cancelled, ...this.#waiting.takeAll()]) this.#waiting.push(step);
    this.#sendWaiting();
    for (const step of happened) this.#source.happened(step);
    if (cancelled[0]?.at < now - MAX_LATE_MS) this.#nextRoomAt = now + BACKLOG_PAUSE_MS;
  }

  #sendWaiting(): boolean {
    while (this.#waiting.length > 0) {
      if (!this.#send(this.#waiting.at(0) as Own)) return false;
      this.#waiting.shift();
    }
    return true;
  }

  /** Gives false if others have filled the output's queue, which is worth another try. */
  #send(step: Own): boolean {
    try {
      step.task = step.message && this.#output.send(step.message, { at: step.at });
    } catch (error) {
      if (error instanceof RangeError && step.message?.type !== "sysex") return false;
      // A SysEx that this backend cannot carry must not end the song.
      runnerOf(this.#output.scheduler).report(error);
    }
    this.#log.push(step);
    this.#weight += weightOf(step);
    return true;
  }
}

/** Sends messages at once and for good. A failure is reported, so that a stop always completes. */
export function sendNow(output: Output, messages: readonly Message[]): void {
  try {
    for (const message of messages) output.send(message);
  } catch (cause) {
    const error = new Error(`Cannot stop cleanly on output ${quote(output.name)}`, { cause });
    runnerOf(output.scheduler).report(error);
  }
}
