import { type Wire, wireLength } from "../message/packed.ts";
import { Fifo } from "../schedule/fifo.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { Alarm } from "./alarm.ts";
import type { Pass } from "./source.ts";

/** A minute of a full 5-pin cable. */
export const MAX_DELAYED = 65_536;
const MAX_DELAYED_BYTES = 4 * 2 ** 20;

/** Holds messages until their time. None passes another, even when the delay is shortened. */
export class DelayLine {
  readonly #timers: TimerQueue;
  readonly #pass: Pass;
  readonly #onFull: () => void;
  readonly #alarm: Alarm;
  readonly #waiting = new Fifo<{ wire: Wire; source: number; time: number }>();
  #bytes = 0;

  constructor(timers: TimerQueue, pass: Pass, onFull: () => void) {
    this.#timers = timers;
    this.#pass = pass;
    this.#onFull = onFull;
    this.#alarm = new Alarm(timers, () => this.#passDue());
  }

  feed(wire: Wire, source: number, time: number): void {
    const waiting = this.#waiting;
    if (waiting.length === 0 && time <= this.#timers.clock.now()) {
      return this.#pass(wire, source, time);
    }
    waiting.push({ wire, source, time });
    this.#bytes += wireLength(wire);
    if (waiting.length === 1) this.#alarm.set(time);
    if (!this.#isFull()) return;
    this.#passDue();
    this.#onFull();
  }

  clear(): void {
    this.#alarm.cancel();
    this.#waiting.takeAll();
    this.#bytes = 0;
  }

  #isFull(): boolean {
    return this.#waiting.length > MAX_DELAYED || this.#bytes > MAX_DELAYED_BYTES;
  }

  /** When the line is full, its oldest messages leave early, so that none is lost. */
  #passDue(): void {
    const now = this.#timers.clock.now();
    for (let next; (next = this.#waiting.at(0)) !== undefined;) {
      if (next.time > now && !this.#isFull()) return this.#alarm.set(next.time);
      this.#waiting.shift();
      this.#bytes -= wireLength(next.wire);
      this.#pass(next.wire, next.source, next.time);
    }
    this.#alarm.cancel();
  }
}
