/** Enough that jitter seldom makes them all long or all short. */
const COUNT = 4;
/** Shorter than a pulse at 1,000 beats a minute. */
const SHORTEST_MS = 2;

/** The last few times between pulses. They show a new tempo long before an average does. */
export class RecentPulses {
  readonly #intervals: number[] = [];

  get isEmpty(): boolean {
    return this.#intervals.length === 0;
  }

  add(interval: number): void {
    if (this.#intervals.push(interval) > COUNT) this.#intervals.shift();
  }

  clear(): void {
    this.#intervals.length = 0;
  }

  /** The best guess at the time to the next pulse, given the average if there is one. */
  nextInterval(average: number | undefined): number | undefined {
    const intervals = this.#intervals;
    if (intervals.length === 0) return average;
    const hasChanged = average === undefined ||
      intervals.every((each) => each > average) || intervals.every((each) => each < average);
    const mean = intervals.reduce((sum, each) => sum + each) / intervals.length;
    // Pulses that a driver hands over together say nothing of the tempo.
    return hasChanged && mean >= SHORTEST_MS ? mean : average;
  }
}
