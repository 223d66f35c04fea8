/** One step of `every`, on a {@linkcode BeatClock} or a {@linkcode BeatFollower}. */
export interface BeatStep {
  /** The number of the step, counted from position 0. */
  readonly step: number;
  /** Quarter notes from the start of the song, swing included. */
  readonly position: number;
  /** When the step sounds, on `clock.now()`. Give it to `send` or `playNote` as `at`. */
  readonly time: number;
  /** Milliseconds from this step to the next. */
  readonly duration: number;
}

/** Options of `every`. */
export interface EveryOptions {
  /** The share of each pair of steps that the first takes. The default, 0.5, is straight. */
  readonly swing?: number;
  /** How many milliseconds before its time a step is run, 0 to 10,000. The default is 50. */
  readonly lookahead?: number;
}
