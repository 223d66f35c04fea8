// How uneven the pulses at some times are. A sender's uneven steps add up from pulse to pulse; the
// delays of a driver cancel out.

/** The variance of one interval, in its two parts. */
export interface Jitter {
  readonly adding: number;
  readonly cancelling: number;
}

/** The span, in pulses, by which jitter that adds up is told from jitter that cancels out. */
export const SPAN = 8;
/** No sender is taken to be more uneven than this share of a pulse: 19 or 22 ms, at random. */
const MAX_UNEVEN = 0.075;
/** Among this many intervals, jitter that seems to cancel out may yet all add up. */
const DOUBT = 3 * SPAN;
/** It takes more to believe in a change that brought no interval of a new length. */
const DOUBT_IF_FAMILIAR = 7 * SPAN;

/** The jitter that the pulses after `change` must stand out from, to count as a new tempo. */
export function jitterBefore(times: readonly number[], change: number): Jitter {
  // A few older pulses can be even by luck, so the newer ones are asked too.
  const newer = variance(times, change + 1, times.length - 1, 1);
  const single = Math.max(variance(times, 0, change, 1), newer);
  return split(times, change, single, isFamiliar(times, change) ? DOUBT_IF_FAMILIAR : DOUBT);
}

/** How much of all the jitter cancels out, from 0 to 1. */
export function cancellingShare(times: readonly number[]): number {
  const count = times.length - 1;
  if (count <= SPAN) return 1;
  const single = variance(times, 0, count, 1);
  return single === 0 ? 0 : split(times, count, single, DOUBT).cancelling / single;
}

/** How far one interval after pulse `first` is, at most, from the mean of them all. */
export function largestJump(times: readonly number[], first: number): number {
  const last = times.length - 1;
  const mean = (times[last] - times[first]) / (last - first);
  const { shortest, longest } = range(times, first, last);
  return Math.max(longest - mean, mean - shortest);
}

/** Splits `single` as the first `count` intervals suggest. Few are given the benefit of doubt. */
function split(times: readonly number[], count: number, single: number, doubt: number): Jitter {
  const measured = Math.max(0, (variance(times, 0, count, SPAN) - single) / (SPAN - 1));
  const margin = single * doubt / count;
  const most = (MAX_UNEVEN * (times[count] - times[0]) / count) ** 2;
  const adding = Math.min(Math.min(single, measured * 1.5) + margin, most);
  return { adding, cancelling: Math.max(0, single - adding) };
}

/** Whether the intervals after `change` keep close to the range of those before it. */
function isFamiliar(times: readonly number[], change: number): boolean {
  const older = range(times, 0, change);
  const newer = range(times, change, times.length - 1);
  const margin = (older.longest - older.shortest) / 8;
  return newer.shortest >= older.shortest - margin && newer.longest <= older.longest + margin;
}

function range(
  times: readonly number[],
  first: number,
  last: number,
): { shortest: number; longest: number } {
  let shortest = Infinity;
  let longest = 0;
  for (let at = first; at < last; at++) {
    shortest = Math.min(shortest, times[at + 1] - times[at]);
    longest = Math.max(longest, times[at + 1] - times[at]);
  }
  return { shortest, longest };
}

/** The variance of the time that `span` pulses take, from pulse `first` to pulse `last`. */
function variance(times: readonly number[], first: number, last: number, span: number): number {
  const expected = (times[last] - times[first]) / (last - first) * span;
  let sum = 0;
  for (let at = first + span; at <= last; at++) {
    sum += (times[at] - times[at - span] - expected) ** 2;
  }
  return sum / (last - first - span + 1);
}
