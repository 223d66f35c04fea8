/** A longer wait, which would be under 30 beats a minute, begins a new count. */
const LONGEST_INTERVAL_MS = 2000;
/** A shorter one, over 1,000 beats a minute, is the bounce of a switch. */
const SHORTEST_INTERVAL_MS = 60;
const MAX_INTERVALS = 4;

/** Reads a tempo from taps on the beat. */
export class TapTempo {
  #times: number[] = [];

  /** Gives the mean tempo of the last few taps, or nothing if this tap says none. */
  tap(time: number): number | undefined {
    const interval = time - (this.#times.at(-1) ?? -Infinity);
    if (Math.abs(interval) < SHORTEST_INTERVAL_MS) return undefined;
    const isFirst = interval < 0 || interval > LONGEST_INTERVAL_MS;
    const times = this.#times = isFirst ? [time] : [...this.#times.slice(-MAX_INTERVALS), time];
    return isFirst ? undefined : 60_000 * (times.length - 1) / (time - times[0]);
  }
}
