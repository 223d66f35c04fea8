import type { Job } from "./job.ts";

/** The unfinished jobs of one queue. A `Set` would pause to rehash a million of them. */
export class JobSet {
  readonly #jobs: Job[] = [];

  get size(): number {
    return this.#jobs.length;
  }

  add(job: Job): void {
    job.place = this.#jobs.push(job) - 1;
  }

  delete(job: Job): void {
    const last = this.#jobs.pop() as Job;
    if (last !== job) this.#jobs[last.place = job.place] = last;
    // Popping keeps an array's storage; setting its length gives that back.
    if (this.#jobs.length % 4096 === 0) this.#jobs.length += 0;
  }

  toArray(): Job[] {
    return this.#jobs.slice();
  }
}
