import type { Clock } from "../../../src/clock/clock.ts";
import { TimerQueue } from "../../../src/schedule/timer_queue.ts";
import type { ThreadBackend } from "../shared/backend.ts";
import { Command, type OutputSettings, type Shared } from "../shared/layout.ts";
import type { RingRecord } from "../shared/ring.ts";
import { type DistantJob, DistantJobs, isDistant } from "./distant_jobs.ts";
import { JobSlots, SharedJob } from "./job_slots.ts";
import { WorkerOutput } from "./output.ts";
import { portReporter, type Post } from "./reporter.ts";

/** Up to this many jobs are no burden to the garbage collector, so all of them stay objects. */
const MAX_JOB_OBJECTS = 1024;

/** The open outputs, as the real-time thread feeds them, and the timers that they share. */
export class WorkerOutputs {
  readonly timers: TimerQueue;
  readonly #backend: ThreadBackend;
  readonly #post: Post;
  readonly #outputs = new Map<number, WorkerOutput>();
  readonly #slots: JobSlots;
  readonly #distant: DistantJobs;

  constructor(shared: Shared, backend: ThreadBackend, clock: Clock, post: Post) {
    this.#backend = backend;
    this.#post = post;
    this.timers = new TimerQueue(clock);
    const slots = this.#slots = new JobSlots(shared);
    this.#distant = new DistantJobs(
      this.timers,
      ({ slot, output, packed, time, duration, order }) =>
        slots.add(
          new SharedJob(this.get(output), slots, slot, packed, time, duration, true),
          order,
        ),
    );
  }

  get all(): WorkerOutput[] {
    return [...this.#outputs.values()];
  }

  get(id: number): WorkerOutput {
    return this.#outputs.get(id) as WorkerOutput;
  }

  add(id: number): void {
    this.#outputs.set(id, new WorkerOutput(id, this.timers));
  }

  remove(id: number): void {
    this.clear(id, false);
    this.#outputs.delete(id);
  }

  attach(id: number, token: unknown, settings: OutputSettings): void {
    const reporter = portReporter(this.#post, "output", id);
    const writer = this.#backend.openWriter(token, reporter, settings.bytesPerSecond);
    this.get(id).attach(writer, settings);
  }

  /** Queues a message that the script has sent. */
  accept(record: RingRecord, now: number): void {
    const { kind, port, word: slot, packed, payload, time, duration } = record;
    const output = this.get(port);
    const slots = this.#slots;
    const isTimed = kind === Command.sendTimed;
    if (slots.size >= MAX_JOB_OBJECTS && !payload && isDistant(time, now)) {
      this.#distant.add(record, output.reserve());
    } else {
      slots.add(new SharedJob(output, slots, slot, payload ?? packed, time, duration, isTimed));
    }
  }

  cancel(slot: number): void {
    const distant = this.#distant.take(slot);
    if (distant === undefined) return this.#slots.cancel(slot);
    this.#forgo(distant);
    this.get(distant.output).flush();
  }

  clear(id: number, isPanic: boolean): void {
    const output = this.get(id);
    // The notes end first, as removing many distant jobs takes a while.
    output.clear(isPanic);
    if (output.queued > 0) this.#distant.takeAll(id, (job) => this.#forgo(job));
    output.flush();
  }

  #forgo({ slot, output, packed, order }: DistantJob): void {
    this.#slots.free(slot, output, packed);
    this.get(output).forgo(order);
  }
}
