import { checkDuration, checkTime } from "../message/check.ts";
import type { Wire } from "../message/packed.ts";
import { startsNote } from "./keys.ts";
import type { Sender } from "./merger.ts";
import type { Task } from "./task.ts";
import { type Entry, NOT_QUEUED } from "./task_queue.ts";

/** The life of a job. Only a note that has a duration passes through `SOUNDING`. */
export const WAITING = 1;
export const SOUNDING = 2;
export const OVER = 3;
export type Phase = typeof WAITING | typeof SOUNDING | typeof OVER;

/** The duration of a job that is a single message. */
export const NO_DURATION = -1;

/**
 * The duration of a single message that is followed by a gap. It lies below `NO_DURATION`, so that
 * a gap crosses to the real-time thread in the same number as a note's duration.
 */
export function gapDuration(gap: number): number {
  return NO_DURATION - gap;
}

/** The key under which an output's task says whether its message has yet to leave. */
export const IS_WAITING: unique symbol = Symbol("isWaiting");

/** A task that can be asked about its message without being cancelled. */
export interface QueuedTask extends Task {
  readonly [IS_WAITING]: boolean;
}

/** Whether the message of an output's task has neither left nor been cancelled. */
export function isWaiting(task: Task): boolean {
  return (task as QueuedTask)[IS_WAITING] === true;
}

/** What a job needs of the queue that carries it. */
export interface Carrier {
  fallDue(job: Job): void;
  cancel(job: Job): boolean;
}

/** A message, or a note with its end, on its way to one destination. */
export class Job implements Entry, QueuedTask {
  readonly carrier: Carrier;
  wire: Wire;
  /** When the message is due. */
  readonly at: number;
  /** Its time in the timers: `at`, and after that the end of a note. */
  time: number;
  /** The length of a note, `NO_DURATION`, or what {@link gapDuration} gives. */
  readonly duration: number;
  /** Whether the caller gave a time. If not, the message is sent at once. */
  readonly isTimed: boolean;
  /** Absent for what the script itself sends. */
  readonly sender: Sender | undefined;
  phase: Phase = WAITING;
  order = 0;
  position = NOT_QUEUED;
  /** Its index in the queue's set. */
  place = 0;
  hasFallenDue = false;

  constructor(
    carrier: Carrier,
    wire: Wire,
    time: number,
    duration: number,
    isTimed: boolean,
    sender?: Sender,
  ) {
    this.carrier = carrier;
    this.wire = wire;
    this.at = this.time = time;
    this.duration = duration;
    this.isTimed = isTimed;
    this.sender = sender;
  }

  /** Whether it is a note with a duration. Any other job is called plain. */
  get isNote(): boolean {
    return this.duration >= 0;
  }

  /** The milliseconds for which the next SysEx must wait after this message. */
  get gap(): number {
    return this.duration < NO_DURATION ? NO_DURATION - this.duration : 0;
  }

  get [IS_WAITING](): boolean {
    return this.phase === WAITING;
  }

  fire(): void {
    this.carrier.fallDue(this);
  }

  cancel(): boolean {
    return this.carrier.cancel(this);
  }

  /** Asked just before the message leaves. A job that another thread can cancel may say no. */
  claim(_next: Phase): boolean {
    return true;
  }

  /** Called once, when the queue is done with the job. */
  retire(): void {}
}

/** The time at which a task is due: `at`, unless that is absent or past. */
export function dueTime(action: string, at: number | undefined, now: number): number {
  return at === undefined ? now : Math.max(checkTime(action, "at", at), now);
}

/** Gives back `duration`, and throws unless it and `wire` make a note. */
export function noteDuration(wire: Wire, duration: number): number {
  if (!startsNote(wire)) {
    throw new TypeError("Cannot play a note as its message must be a noteOn with a velocity");
  }
  return checkDuration("play a note", "duration", duration);
}
