import { type Entry, NOT_QUEUED } from "../schedule/task_queue.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";

/** A timer that can be set again and again. */
export class Alarm {
  readonly #timers: TimerQueue;
  readonly #entry: Entry;

  constructor(timers: TimerQueue, fire: () => void) {
    this.#timers = timers;
    this.#entry = { time: 0, order: 0, position: NOT_QUEUED, fire };
  }

  set(time: number): void {
    this.cancel();
    this.#entry.time = time;
    this.#entry.order = this.#timers.nextOrder();
    this.#timers.add(this.#entry);
  }

  cancel(): void {
    if (this.#entry.position !== NOT_QUEUED) this.#timers.remove(this.#entry);
  }
}
