import type { Clock } from "./clock.ts";

interface Timer {
  readonly at: number;
  readonly callback: () => void;
}

/** A call of `advance` or `run` that has not returned. */
interface Caller {
  resolve(): void;
  reject(error: unknown): void;
}

interface Advance extends Caller {
  readonly ms: number;
  /** Set when its turn comes. */
  end?: number;
}

interface Run extends Caller {
  isSettled: boolean;
}

/** Resolves once every promise that can settle without the outside world has done so. */
function nextTurn(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };
  // Before Deno 2.6, setImmediate takes over a millisecond.
  const isSlow = /^Deno\/2\.[0-5]\./.test(globalThis.navigator?.userAgent);
  return new Promise((resolve) => {
    if (setImmediate !== undefined && !isSlow) return void setImmediate(resolve);
    // Browsers hold a nested setTimeout back for 4 ms, but not a message.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      port2.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

const MAX_TIMERS_AN_INSTANT = 500_000;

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
  readonly #advances: Advance[] = [];
  #runs: Run[] = [];
  #isStepping = false;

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
      queueMicrotask(() => this.#advances.length > 0 || this.#fireNext(this.#now));
    }
    if (this.#runs.length > 0) this.#keepStepping();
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
    return new Promise((resolve, reject) => {
      this.#advances.push({ ms, resolve, reject });
      this.#keepStepping();
    });
  }

  /**
   * Moves the clock from timer to timer until `promise` settles, and gives its result. With no
   * timer set it waits in real time, so the code may read a file and then sleep. While an
   * `advance` is under way, that call alone moves the clock.
   */
  run<Result>(promise: PromiseLike<Result>): Promise<Result> {
    if (typeof promise?.then !== "function") {
      throw new TypeError(
        `Cannot run the clock as it needs a promise, as in run(work()): received type ${typeof promise}`,
      );
    }
    const result = Promise.resolve(promise);
    return new Promise((resolve, reject) => {
      const run = { isSettled: false, resolve: () => resolve(result), reject };
      const onSettled = (): void => {
        run.isSettled = true;
        this.#keepStepping();
      };
      result.then(onSettled, onSettled);
      this.#runs.push(run);
      this.#keepStepping();
    });
  }

  /** One loop serves every caller, so that promises always settle before the next timer fires. */
  async #keepStepping(): Promise<void> {
    if (this.#isStepping) return;
    this.#isStepping = true;
    while (this.#hasStep()) {
      await nextTurn();
      try {
        this.#step();
      } catch (error) {
        const callers = this.#advances.length > 0
          ? this.#advances.splice(0, 1)
          : this.#runs.splice(0);
        for (const { reject } of callers) reject(error);
      }
    }
    this.#isStepping = false;
  }

  #hasStep(): boolean {
    return this.#advances.length > 0 ||
      this.#runs.some(({ isSettled }) => isSettled || this.#timers.length > 0);
  }

  #step(): void {
    const settled = this.#runs.filter(({ isSettled }) => isSettled);
    const [advance] = this.#advances;
    if (settled.length > 0) {
      this.#runs = this.#runs.filter(({ isSettled }) => !isSettled);
      for (const { resolve } of settled) resolve();
    } else if (advance === undefined) {
      this.#fireNext(Infinity);
    } else if (!this.#fireNext(advance.end ??= this.#now + advance.ms)) {
      this.#now = advance.end;
      this.#advances.shift();
      advance.resolve();
    }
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
}

/**
 * Waits for something that takes time on `clock`. A virtual clock that nobody is advancing runs on
 * by itself meanwhile: the end of an `await using` block has no place for a call to `advance`.
 */
export function waitOnClock(clock: Clock, promise: Promise<void>): Promise<void> {
  return clock instanceof VirtualClock ? clock.run(promise) : promise;
}
