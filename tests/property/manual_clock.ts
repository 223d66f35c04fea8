/** A clock that fires one timer at a time and waits for nothing, which makes a case cheap. */
export class ManualClock {
  #now = 0;
  /** Latest first. */
  #timers: { at: number; callback: () => void }[] = [];

  get timerCount(): number {
    return this.#timers.length;
  }

  now(): number {
    return this.#now;
  }

  setTimer(at: number, callback: () => void): () => void {
    const timer = { at: Math.max(at, this.#now), callback };
    this.#timers.splice(this.#timers.findLastIndex(({ at }) => at > timer.at) + 1, 0, timer);
    return () => {
      const index = this.#timers.indexOf(timer);
      if (index >= 0) this.#timers.splice(index, 1);
    };
  }

  /** Moves to the next timer and gives its callback, or else moves to `end`. */
  next(end: number): (() => void) | undefined {
    const timer = this.#timers.at(-1);
    const isDue = timer !== undefined && timer.at <= end;
    this.#now = isDue ? timer.at : end;
    return isDue ? this.#timers.pop()!.callback : undefined;
  }
}
