import { Fifo } from "./fifo.ts";
import { type Job, OVER } from "./job.ts";

/**
 * The due jobs that were sent with a gap, and the later ones that must not pass them. A SysEx or a
 * program change would act on half a dump, and a note's end could come before its start. Other
 * messages go out during the gaps, and so do the notes and controllers of routes.
 */
export class SpacedJobs {
  readonly #jobs = new Fifo<Job>();
  /** The gap of the message that is being written. */
  #comingGap = 0;
  #gapEnd = -Infinity;
  /** How many jobs must leave before no note or controller is among those that wait. */
  #untilOnlySetup = 0;

  /** Whether a message with a gap is being written, so that `startGap` must follow. */
  get isWriting(): boolean {
    return this.#comingGap > 0;
  }

  /** When the next job may leave, if there is one. */
  get nextTime(): number | undefined {
    while (this.#jobs.at(0)?.phase === OVER) this.#shift();
    return this.#jobs.length === 0 ? undefined : this.#gapEnd;
  }

  /** Takes a job that has fallen due, if it belongs here. */
  offer(job: Job): boolean {
    const { wire } = job;
    const isSetup = typeof wire !== "number" || (wire & 0xf0) === 0xc0;
    const isNoteOrControl = !isSetup && (wire & 0xf0) !== 0xf0 && !job.isNote;
    const mustStayBehind = isSetup
      ? this.#jobs.length > 0 || this.isWriting || job.at < this.#gapEnd
      : isNoteOrControl && this.#untilOnlySetup > 0 && job.sender === undefined;
    if (job.gap === 0 && !mustStayBehind) return false;
    this.#jobs.push(job);
    if (isNoteOrControl) this.#untilOnlySetup = this.#jobs.length;
    return true;
  }

  /** The next job, unless a gap is still running. */
  take(now: number): Job | undefined {
    return (this.nextTime ?? Infinity) <= now ? this.#shift() : undefined;
  }

  startWriting(job: Job): void {
    this.#comingGap = job.gap;
  }

  startGap(time: number): void {
    this.#gapEnd = time + this.#comingGap;
    this.#comingGap = 0;
  }

  clear(): void {
    this.#jobs.takeAll();
    this.#comingGap = 0;
    this.#gapEnd = -Infinity;
    this.#untilOnlySetup = 0;
  }

  #shift(): Job | undefined {
    if (this.#untilOnlySetup > 0) this.#untilOnlySetup--;
    return this.#jobs.shift();
  }
}
