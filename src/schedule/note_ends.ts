import { type Job, OVER } from "./job.ts";
import { endsNote, keyOf } from "./keys.ts";

/** Finds the plain note ends that are due at one instant. The queue is searched once an instant. */
export class NoteEnds {
  readonly #jobsDueBy: (time: number) => Job[];
  #time: number | undefined;
  /** Last inserted first. */
  #byKey = new Map<number, Job[]>();

  constructor(jobsDueBy: (time: number) => Job[]) {
    this.#jobsDueBy = jobsDueBy;
  }

  jobAdded(job: Job): void {
    if (job.at === this.#time && endsNote(job.wire)) this.#time = undefined;
  }

  /** The first timed end of `key` that waits for `time`. */
  take(key: number, time: number): Job | undefined {
    if (this.#time !== time) this.#gather(time);
    const ends = this.#byKey.get(key) ?? [];
    while (ends.at(-1)?.phase === OVER) ends.pop();
    return ends.pop();
  }

  #gather(time: number): void {
    this.#time = time;
    // `Map.clear` would leave a chain of old tables that only a full garbage collection frees.
    this.#byKey = new Map();
    const ends = this.#jobsDueBy(time)
      .filter((job) => job.isTimed && job.at === time && job.gap === 0 && endsNote(job.wire));
    for (const end of ends.sort((a, b) => b.order - a.order)) {
      const others = this.#byKey.get(keyOf(end.wire));
      if (others === undefined) this.#byKey.set(keyOf(end.wire), [end]);
      else others.push(end);
    }
  }
}
