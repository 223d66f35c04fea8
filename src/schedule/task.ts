import type { Message, NoteOn } from "../message/types.ts";

/** Something that was scheduled. */
export interface Task {
  /**
   * Keeps it from happening; a note that sounds ends now. True only if this call prevented
   * something.
   */
  cancel(): boolean;
}

/** Where scheduled messages go: an `Output`, or any object with `send`. */
export interface MessageTarget {
  /** Takes a message at its time. */
  send(message: Message): unknown;
}

/** A message to send at a time. */
export interface MessageTask {
  /** The time on `clock.now()`. One in the past, or none, means now. */
  readonly at?: number;
  /** What to send. */
  readonly message: Message;
  /** Where to send it. */
  readonly to: MessageTarget;
}

/** A note to play at a time. Its end is the same message with velocity 0. */
export interface NoteTask extends MessageTask {
  /** The start of the note. */
  readonly message: NoteOn;
  /** Milliseconds from the start of the note to its end. */
  readonly duration: number;
}

/** A function to run at a time, on the caller's thread. */
export interface FunctionTask {
  /** The time on `clock.now()`. One in the past, or none, means now. */
  readonly at?: number;
  /**
   * Gets its scheduled time. Gives the milliseconds from that time to its next run, or
   * {@linkcode NEVER} or nothing. An async function is scheduled again once it has settled.
   */
  readonly run: (time: number) => number | void | Task | Promise<number | void | Task>;
  /**
   * Runs the function this many milliseconds early, so that it can schedule messages for the exact
   * time even when the script is busy. The default is 0.
   */
  readonly lookahead?: number;
}

/** What a function task returns to end its runs. */
export const NEVER: number = Infinity;
