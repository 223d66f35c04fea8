import { badNumber, checkFunction, checkKnownOptions } from "../../message/check.ts";
import type { Runner } from "../../schedule/runner.ts";
import type { Task } from "../../schedule/task.ts";
import type { BeatStep, EveryOptions } from "./types.ts";

/** What steps need to know of a beat clock or a follower. Positions are in quarter notes. */
export interface Beat {
  /** The position now. */
  position(): number;
  /** The time of a position as things stand, or nothing while the beat does not run. */
  timeAt(position: number): number | undefined;
  /** Whether it is not too early to rely on the time of a step, whatever the clock says. */
  isInReach(time: number, lookahead: number): boolean;
}

interface LastStep {
  readonly beats: number;
  readonly step: number;
  readonly position: number;
}

/** One call of `every`. */
interface Series {
  readonly beats: number;
  readonly swing: number;
  readonly lookahead: number;
  readonly run: (step: BeatStep) => unknown;
  /** The step that `run` gets next. */
  next: number;
  /** The last step that `run` got since the song moved, also through a task that this replaces. */
  last: LastStep | undefined;
  timer: Task | undefined;
}

const ACTION = "repeat a step";
const DEFAULT_LOOKAHEAD_MS = 50;
const MAX_LOOKAHEAD_MS = 10_000;
/** A 384th note. At the highest tempo, that is 1,600 steps a second. */
const SHORTEST_STEP = 1 / 96;
const MAX_SERIES = 4096;
/** Positions such as thirds are not exact in binary. */
const EPSILON = 1e-9;

function positionOf({ beats, swing }: Series, step: number): number {
  return (step % 2 === 0 ? step : step - 1 + 2 * swing) * beats;
}

function firstStepFrom(series: Series, position: number): number {
  let step = Math.max(0, Math.floor(position / series.beats) - 1);
  while (positionOf(series, step) < position - EPSILON) step++;
  return step;
}

function firstStepAfter(series: Series, last: LastStep): number {
  // Another swing moves a step, but does not make it another step.
  if (last.beats === series.beats) return last.step + 1;
  return firstStepFrom(series, last.position + 2 * EPSILON);
}

/** Runs the functions that were given to `every`, each step once and ahead of its time. */
export class Steps {
  /** The latest time that a step was given since the beat began to run. */
  promisedUntil = -Infinity;
  readonly #beat: Beat;
  readonly #runner: Runner;
  readonly #all = new Set<Series>();
  /** How far the functions of cancelled tasks got. A new task for one goes on from there. */
  #cancelled = new WeakMap<Series["run"], LastStep>();
  /** Where the beat began to run. */
  #from = 0;

  constructor(beat: Beat, runner: Runner) {
    this.#beat = beat;
    this.#runner = runner;
  }

  /** Begins at the position now, or at `from`, however late that is. */
  add(beats: number, run: Series["run"], options: EveryOptions, from?: number): Task {
    const settings = this.#check(beats, run, options);
    const last = this.#cancelled.get(run);
    this.#cancelled.delete(run);
    const series = { ...settings, beats, run, next: 0, last, timer: undefined };
    series.next = firstStepFrom(series, from ?? this.#beat.position());
    const earliest = from === undefined ? this.#now() - series.lookahead : -Infinity;
    while ((this.#timeOf(series) ?? Infinity) < earliest) series.next++;
    if (last !== undefined) series.next = Math.max(series.next, firstStepAfter(series, last));
    this.#all.add(series);
    this.#arm(series);
    return { cancel: () => this.#remove(series) };
  }

  /** The song has moved to a position, by a start or a seek. */
  jump(position: number): void {
    this.#from = position;
    this.#cancelled = new WeakMap();
    for (const series of this.#all) {
      series.next = firstStepFrom(series, position);
      series.last = undefined;
    }
    this.update();
  }

  /**
   * The beat runs on from a position. Steps that were run ahead of the stop are not run again, and
   * those that the stop overtook get the time of the first pulse.
   */
  resume(position: number): void {
    this.#from = position;
    this.promisedUntil = -Infinity;
    this.update();
  }

  /** Sets the timers anew, as the beat has stopped or its times have changed. */
  update(): void {
    for (const series of this.#all) this.#arm(series);
  }

  /** As `update`, but runs the steps that are due during this call. */
  runDue(): void {
    for (const series of [...this.#all]) while (this.#runIfDue(series));
  }

  close(): void {
    for (const series of this.#all) this.#remove(series);
  }

  #check(beats: number, run: unknown, options: EveryOptions): Required<EveryOptions> {
    if (!(typeof beats === "number" && beats >= SHORTEST_STEP && beats < Infinity)) {
      throw badNumber(ACTION, "beats", "1/96 or more", beats);
    }
    checkFunction(ACTION, "run", run);
    checkKnownOptions(ACTION, options, ["swing", "lookahead"]);
    const { swing = 0.5, lookahead = DEFAULT_LOOKAHEAD_MS } = options;
    if (!(typeof swing === "number" && swing > 0 && swing < 1)) {
      throw badNumber(ACTION, "swing", "between 0 and 1, where 0.5 is straight", swing);
    }
    if (!(typeof lookahead === "number" && lookahead >= 0 && lookahead <= MAX_LOOKAHEAD_MS)) {
      throw badNumber(ACTION, "lookahead", `0 to ${MAX_LOOKAHEAD_MS}`, lookahead);
    }
    if (this.#all.size >= MAX_SERIES) {
      throw new RangeError(`Cannot ${ACTION} as the limit of ${MAX_SERIES} on one beat is reached`);
    }
    return { swing, lookahead };
  }

  #now(): number {
    return this.#runner.timers.clock.now();
  }

  #remove(series: Series): boolean {
    series.timer?.cancel();
    if (!this.#all.delete(series)) return false;
    if (series.last !== undefined) this.#cancelled.set(series.run, series.last);
    return true;
  }

  /** The time of the next step, if it is known well enough to be given out. */
  #timeOf(series: Series): number | undefined {
    const time = this.#beat.timeAt(Math.max(positionOf(series, series.next), this.#from));
    return time !== undefined && this.#beat.isInReach(time, series.lookahead) ? time : undefined;
  }

  #arm(series: Series): void {
    series.timer?.cancel();
    const time = this.#timeOf(series);
    if (time === undefined) return;
    const run = (): void => void this.#runIfDue(series);
    series.timer = this.#runner.add(time - series.lookahead, run, 0, false);
  }

  #runIfDue(series: Series): boolean {
    if (!this.#all.has(series)) return false;
    const time = this.#timeOf(series);
    const isDue = time !== undefined && time - series.lookahead <= this.#now();
    const step = isDue ? series.next++ : series.next;
    this.#arm(series);
    if (!isDue) return false;
    const position = positionOf(series, step);
    series.last = { beats: series.beats, step, position };
    const duration = this.#beat.timeAt(positionOf(series, step + 1))! -
      this.#beat.timeAt(position)!;
    this.promisedUntil = Math.max(this.promisedUntil, time);
    const { run } = series;
    try {
      const result = run({ step, position, time, duration });
      if (result instanceof Promise) result.catch(this.#runner.report);
    } catch (error) {
      this.#runner.report(error);
    }
    return true;
  }
}
