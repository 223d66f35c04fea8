import type { Clock } from "../clock/clock.ts";
import { type Entry, TaskQueue } from "./task_queue.ts";

// A task that keeps falling due must not starve the rest of the program.
const MAX_ENTRIES_A_TURN = 4096;

/** A task queue that fires its entries on a clock, with one timer for them all. */
export class TimerQueue {
  readonly clock: Clock;
  readonly #queue = new TaskQueue();
  #lastOrder = 0;
  #timerAt = Infinity;
  #cancelTimer: (() => void) | undefined;
  #isRunning = false;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  get nextTime(): number {
    return this.#queue.nextTime;
  }

  get first(): Entry | undefined {
    return this.#queue.first;
  }

  /** A number above all that were given before. */
  nextOrder(): number {
    return ++this.#lastOrder;
  }

  add(entry: Entry): void {
    this.#queue.push(entry);
    this.#setTimer();
  }

  remove(entry: Entry): void {
    this.#queue.remove(entry);
    this.#setTimer();
  }

  /** The entries due up to `time`, in no order. */
  dueBy(time: number): Entry[] {
    return this.#queue.dueBy(time);
  }

  /** Fires what is due, in order. */
  runDue(): void {
    const now = this.clock.now();
    this.#isRunning = true;
    try {
      for (let left = MAX_ENTRIES_A_TURN; left > 0 && this.#queue.nextTime <= now; left--) {
        const entry = this.#queue.first as Entry;
        this.#queue.remove(entry);
        entry.fire();
      }
    } finally {
      this.#isRunning = false;
      this.#setTimer();
    }
  }

  /**
   * A timer that is set too early stays, which is cheaper than moving it. With nothing queued it
   * is cancelled, as it would keep the program alive.
   */
  #setTimer(): void {
    const next = this.#queue.nextTime;
    if (this.#isRunning || (next >= this.#timerAt && next !== Infinity)) return;
    this.#cancelTimer?.();
    this.#timerAt = next;
    this.#cancelTimer = next === Infinity ? undefined : this.clock.setTimer(next, this.#onTimer);
  }

  readonly #onTimer = (): void => {
    this.#timerAt = Infinity;
    this.#cancelTimer = undefined;
    this.runDue();
  };
}
