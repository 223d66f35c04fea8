import type { Clock } from "./clock.ts";

interface Timer {
  readonly at: number;
  readonly callback: () => void;
}

/** Resolves once every promise that can settle without the outside world has done so. */
function nextTurn(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };
  return new Promise((resolve) => {
    if (setImmediate !== undefined) return void setImmediate(resolve);
    // Browsers hold a nested setTimeout back for 4 ms, but not a message.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(undefined);
  });
}

const MAX_TIMERS_AN_INSTANT = 500_000;

let stepWhenIdle: (clock: VirtualClock, isOver: () => boolean) => Promise<void>;

/**
 * A clock for tests. It starts at 0 and moves when it is told to, so an hour of music takes no
 * time and every run is the same.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * const times: number[] = [];
 * clock.setTimer(250, () => times.push(clock.now()));
 * await clock.advance(1000);
 * assertEquals([times, clock.now()], [[250], 1000]);
 * ```
 */
export class VirtualClock implements Clock {
  #now = 0;
  /** Latest first, so the next one comes off the end. */
  #timers: Timer[] = [];
  #firedAtNow = 0;
  #advancesBegun = 0;
  #advancesEnded = 0;
  #lastAdvance: Promise<unknown> = Promise.resolve();

  /** The present time. */
  now(): number {
    return this.#now;
  }

  /** Calls `callback` at `at`. What is due already runs without waiting for `advance`. */
  setTimer(at: number, callback: () => void): () => void {
    if (typeof at !== "number" || Number.isNaN(at)) {
      throw new RangeError(`Cannot set a timer as its time must be a number: received ${at}`);
    }
    const timer = { at: Math.max(at, this.#now), callback };
    const index = this.#timers.findLastIndex((other) => other.at > timer.at) + 1;
    this.#timers.splice(index, 0, timer);
    if (timer.at === this.#now) {
      queueMicrotask(() => this.#isAdvancing() || this.#fireNext(this.#now));
    }
    return () => {
      const found = this.#timers.lastIndexOf(timer);
      if (found >= 0) this.#timers.splice(found, 1);
    };
  }

  /**
   * Moves the clock on by `ms`, and runs all that falls due, in order, each at its own time.
   * Promises settle between timers, so `for await` loops keep step. Calls that overlap take turns.
   */
  advance(ms: number): Promise<void> {
    if (typeof ms !== "number" || !(ms >= 0 && ms < Infinity)) {
      throw new (typeof ms === "number" ? RangeError : TypeError)(
        `Cannot advance the clock as ms must be finite and 0 or more: received ${ms}`,
      );
    }
    this.#advancesBegun++;
    const advance = this.#lastAdvance.then(() => this.#runUntil(this.#now + ms));
    this.#lastAdvance = advance.catch(() => {});
    return advance;
  }

  async #runUntil(end: number): Promise<void> {
    try {
      do await nextTurn(); while (this.#fireNext(end));
      this.#now = end;
    } finally {
      this.#advancesEnded++;
    }
  }

  #isAdvancing(): boolean {
    return this.#advancesBegun > this.#advancesEnded;
  }

  #fireNext(end: number): boolean {
    const timer = this.#timers.at(-1);
    if (timer === undefined || timer.at > end) return false;
    this.#timers.pop();
    this.#firedAtNow = timer.at === this.#now ? this.#firedAtNow + 1 : 1;
    if (this.#firedAtNow > MAX_TIMERS_AN_INSTANT) {
      this.#firedAtNow = 0;
      throw new Error(
        `Cannot get past ${this.#now} ms as timers never stop firing: does an input feed itself, ` +
          "or a task return 0?",
      );
    }
    this.#now = timer.at;
    timer.callback();
    return true;
  }

  static {
    stepWhenIdle = async (clock, isOver) => {
      while (!isOver()) {
        await clock.#lastAdvance;
        const ended = clock.#advancesEnded;
        await nextTurn();
        if (isOver() || clock.#advancesBegun > ended) continue;
        if (!clock.#fireNext(Infinity)) return;
      }
    };
  }
}

/**
 * Waits for something that takes time on `clock`. A virtual clock that nobody is advancing runs on
 * by itself meanwhile: the end of an `await using` block has no place for a call to `advance`.
 */
export async function waitOnClock(clock: Clock, promise: Promise<void>): Promise<void> {
  if (clock instanceof VirtualClock) {
    let isOver = false;
    const end = (): boolean => isOver = true;
    promise.then(end, end);
    await stepWhenIdle(clock, () => isOver);
  }
  await promise;
}
