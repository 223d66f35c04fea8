interface Waiter {
  /** The order of the last job that it waits for. */
  readonly lastOrder: number;
  jobsLeft: number;
  readonly done: () => void;
}

/** Those who wait for the jobs that were in a queue when they asked, and for no later ones. */
export class Drains {
  #waiters: Waiter[] = [];

  add(lastOrder: number, jobsLeft: number, done: () => void): void {
    this.#waiters.push({ lastOrder, jobsLeft, done });
  }

  jobRetired(order: number): void {
    for (const waiter of this.#waiters) if (order <= waiter.lastOrder) waiter.jobsLeft--;
  }

  /** To be called when all that the retired jobs wrote has left. */
  wake(): void {
    while (this.#waiters[0]?.jobsLeft === 0) this.#waiters.shift()?.done();
  }
}
