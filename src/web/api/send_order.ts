import { isNoteEnd } from "../../message/inspect.ts";
import type { Message } from "../../message/types.ts";

/** A step that no one hears, and that a double still holds after a year of milliseconds. */
const STEP_MS = 1e-5;

/**
 * Keeps the messages of one timestamp in the order of the calls, as a browser does. An output would
 * move a note's end ahead of a start of the same key and time, so that end is timed a step later.
 */
export class SendOrder {
  /** For each timestamp: the time that it now stands for, and the keys that start then. */
  #instants = new Map<number, { at: number; started: number[] }>();

  /** Whether messages of this timestamp may still wait for their step. */
  has(timestamp: number): boolean {
    return this.#instants.has(timestamp);
  }

  timeFor(message: Message, timestamp: number): number {
    const instant = this.#instants.get(timestamp) ?? { at: timestamp, started: [] };
    if (message.type !== "noteOn" && message.type !== "noteOff") return instant.at;
    const key = message.channel << 7 | message.note;
    if (!isNoteEnd(message)) {
      if (!instant.started.includes(key)) instant.started.push(key);
      this.#instants.set(timestamp, instant);
    } else if (instant.started.includes(key)) {
      instant.at += STEP_MS;
      instant.started = [];
    }
    return instant.at;
  }

  /** Forgets all other timestamps. */
  keepOnly(timestamps: readonly number[]): void {
    const kept = new Set(timestamps);
    this.#instants = new Map([...this.#instants].filter(([timestamp]) => kept.has(timestamp)));
  }
}
