// A steady reading needs a long average, and following a change needs a short one. So the average
// grows for as long as the recent pulses fit it, and starts again from where they stopped fitting.
import { cancellingShare, jitterBefore, largestJump, SPAN } from "./jitter.ts";

/** Sixteen beats. With pulses 19 to 22 ms apart, that brings the error to about 0.3 BPM. */
const MAX_INTERVALS = 384;
const MIN_INTERVALS = 6;
/** A change is looked for this far back. */
const LONGEST_TAIL = 48;
/** Standard deviations by which recent pulses must miss, and how many times in a row. */
const THRESHOLD = 5;
const CONFIRMATIONS = 8;
/** A smaller share of the tempo is left to the average, however clean the pulses are. */
const SMALLEST_CHANGE = 0.001;
/** A driver may hold a pulse back this long, as JACK does for a period of 1,024 frames. */
const LONGEST_DELAY_MS = 25;

/** Reads the mean time from pulse to pulse, through jitter and changes of tempo. */
export class TempoMeter {
  /** Milliseconds a pulse; unset until there have been enough. */
  period: number | undefined;
  /** Running sums of the intervals: times, but with the gaps left out. */
  readonly #times = [0];
  #misses = 0;
  /** What long intervals were over by, less what pulses have caught up since. */
  #gap = 0;
  #longInARow = 0;

  add(interval: number): void {
    if (this.#isPartOfGap(interval)) return;
    const times = this.#times;
    times.push(times[times.length - 1] + interval);
    if (times.length > MAX_INTERVALS + 1) times.shift();
    const change = this.#findChange();
    this.#misses = change === undefined ? 0 : this.#misses + 1;
    if (change !== undefined) {
      // One late pulse looks like a change too, until the next ones are on time again.
      if (this.#misses < CONFIRMATIONS) return;
      // The interval at the change may be part old and part new.
      times.splice(0, change + 1);
      this.#misses = 0;
    }
    if (times.length > MIN_INTERVALS) this.period = this.#average() || this.period;
  }

  /** Forgets the pulses, but keeps the reading until there is a new one. */
  restart(): void {
    this.#times.length = 1;
    this.#misses = this.#gap = this.#longInARow = 0;
  }

  /** A hitch in the sender, and the rush of pulses that may follow it, say nothing of the tempo. */
  #isPartOfGap(interval: number): boolean {
    const { period } = this;
    if (period === undefined || this.#times.length <= MIN_INTERVALS) return false;
    const excess = interval - period;
    if (excess > Math.max(period / 2, LONGEST_DELAY_MS)) {
      this.#gap += excess;
      // Several in a row are a much slower tempo.
      if (++this.#longInARow === CONFIRMATIONS) this.restart();
      return true;
    }
    this.#longInARow = 0;
    const isRush = this.#gap > 0 && excess < -Math.min(this.#gap, period) / 2;
    this.#gap = isRush ? this.#gap + excess : 0;
    return isRush;
  }

  /**
   * From the first few pulses to the last few, so that no single one's delay has much weight.
   * Where jitter adds up, the very first and last give the true mean.
   */
  #average(): number {
    const times = this.#times;
    const few = Math.max(1, Math.ceil(times.length / 8 * cancellingShare(times)));
    const distance = times.length - few;
    let sum = 0;
    for (let index = 0; index < few; index++) sum += times[index + distance] - times[index];
    return sum / few / distance;
  }

  /** The index of the pulse from which the tempo is another, if there is one. */
  #findChange(): number | undefined {
    const times = this.#times;
    const last = times.length - 1;
    const missOf = (tail: number): number => {
      const older = (times[last - tail] - times[0]) / (last - tail);
      const [whole, half] = [tail, tail >> 1].map((count) =>
        times[last] - times[last - count] - count * older
      );
      // A new tempo shows in the later half as well; a single jump in the timing does not.
      return whole * half > 0 ? Math.min(Math.abs(whole), 3 * Math.abs(half)) : 0;
    };
    // The variance of that miss, in units of one interval's.
    const spreadOf = (tail: number): number => tail * last / (last - tail);
    let best = 0;
    let bestScore = 0;
    for (let tail = 2; tail <= Math.min(LONGEST_TAIL, last - SPAN); tail++) {
      const score = missOf(tail) ** 2 / spreadOf(tail);
      if (score > bestScore) [best, bestScore] = [tail, score];
    }
    if (best === 0 || missOf(best) < SMALLEST_CHANGE * (times[last] - times[last - best])) return;

    const { adding, cancelling } = jitterBefore(times, last - best);
    const byChance = THRESHOLD * Math.sqrt(adding * spreadOf(best) + cancelling);
    // The older pulses may not have shown yet how far a driver can move one.
    const byDriver = 2.5 * largestJump(times, last - best);
    return missOf(best) > Math.max(byChance, byDriver) ? last - best : undefined;
  }
}
