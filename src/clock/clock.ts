/** A source of time, in fractional milliseconds. */
export interface Clock {
  /** The present time. It never goes back. */
  now(): number;
  /**
   * Calls `callback` once, when `now()` has reached `at`, and never during this call. Gives a
   * function that cancels it.
   */
  setTimer(at: number, callback: () => void): () => void;
}

// setTimeout fires at once when a delay does not fit in 32 bits.
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Real time: `performance.now()` and `setTimeout`. */
export const systemClock: Clock = {
  now: () => performance.now(),
  setTimer(at, callback) {
    const arm = (): ReturnType<typeof setTimeout> =>
      setTimeout(wake, Math.min(Math.max(0, Math.ceil(at - performance.now())), LONGEST_TIMEOUT));
    // Runtimes count in whole milliseconds, so a timeout can come a little early.
    const wake = (): void => {
      if (performance.now() < at) timeout = arm();
      else callback();
    };
    let timeout = arm();
    return () => clearTimeout(timeout);
  },
};
