interface Waiter {
  /** The order of the last job that it waits for. */
  readonly lastOrder: number;
  jobsLeft: number;
  /** When the cable will have carried its jobs. It is set once they have all been written. */
  doneAt: number | undefined;
  readonly done: () => void;
}

/** The calls of `drain`. Each waits for the jobs that were queued before it, and no later ones. */
export class Drains {
  readonly #waiters: Waiter[] = [];

  /** The time at which to call `wake`, if a call waits only for the cable. */
  get nextTime(): number | undefined {
    return this.#waiters.at(0)?.doneAt;
  }

  add(lastOrder: number, jobsLeft: number, done: () => void): void {
    this.#waiters.push({ lastOrder, jobsLeft, doneAt: undefined, done });
  }

  jobRetired(order: number): void {
    for (const waiter of this.#waiters) if (order <= waiter.lastOrder) waiter.jobsLeft--;
  }

  /** Says that the retired jobs have all been written, and when the cable is through with them. */
  allWritten(carriedAt: number): void {
    for (let index = 0; this.#waiters.at(index)?.jobsLeft === 0; index++) {
      this.#waiters[index].doneAt ??= carriedAt;
    }
  }

  /** Ends the calls whose time has come. */
  wake(now: number): void {
    while ((this.nextTime ?? Infinity) <= now) this.#waiters.shift()?.done();
  }

  /** Stops waiting for the cable to carry what has been written so far. */
  forgetCable(): void {
    for (const waiter of this.#waiters) waiter.doneAt = undefined;
  }
}
