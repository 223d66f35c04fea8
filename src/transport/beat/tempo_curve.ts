import { countBefore } from "../../file/search.ts";

/** Beat clock has this many pulses in a quarter note. */
export const PULSES_A_BEAT = 24;

const MAX_CHANGES = 2 ** 16;
/** So that positions in the past keep their times, also while a knob is turned. */
const PAST_CHANGES = 1024;

interface Segment {
  readonly at: number;
  readonly bpm: number;
  /** The pulses counted up to `at`. */
  pulses: number;
}

/** The milliseconds from pulse to pulse at a tempo, or the tempo for that many milliseconds. */
export function perPulse(value: number): number {
  return 60_000 / PULSES_A_BEAT / value;
}

/** A tempo over time, as a count of pulses that runs on smoothly through every change. */
export class TempoCurve {
  readonly #segments: Segment[];

  constructor(at: number, bpm: number) {
    this.#segments = [{ at, bpm, pulses: 0 }];
  }

  /** Sets the tempo from `at` up to the next change, and forgets what is long over by `now`. */
  change(at: number, bpm: number, now: number): void {
    const segments = this.#segments;
    segments.splice(0, Math.max(0, this.#indexAt(now) - PAST_CHANGES));
    if (segments.length - this.#indexAt(now) > MAX_CHANGES) {
      throw new RangeError(
        `Cannot set the tempo as the limit of ${MAX_CHANGES} changes is reached`,
      );
    }
    const first = this.#indexAt(at) + 1;
    segments.splice(first, 0, { at, bpm, pulses: 0 });
    for (let index = first; index < segments.length; index++) {
      const before = segments[index - 1];
      segments[index].pulses = before.pulses +
        (segments[index].at - before.at) / perPulse(before.bpm);
    }
  }

  /** Brings the changes up to `until` forward to `now`. */
  bringForward(until: number, now: number): void {
    const bpm = this.bpmAt(until);
    const first = this.#indexAt(now) + 1;
    this.#segments.splice(first, this.#indexAt(until) + 1 - first);
    this.change(now, bpm, now);
  }

  bpmAt(time: number): number {
    return this.#segments[this.#indexAt(time)].bpm;
  }

  pulsesAt(time: number): number {
    const { at, bpm, pulses } = this.#segments[this.#indexAt(time)];
    return pulses + (time - at) / perPulse(bpm);
  }

  timeOf(count: number): number {
    const { at, bpm, pulses } = this.#segments[this.#lastWhere(({ pulses }) => pulses <= count)];
    return at + (count - pulses) * perPulse(bpm);
  }

  #indexAt(time: number): number {
    return this.#lastWhere(({ at }) => at <= time);
  }

  #lastWhere(test: (segment: Segment) => boolean): number {
    const segments = this.#segments;
    return Math.max(0, countBefore(segments.length, (index) => test(segments[index])) - 1);
  }
}
