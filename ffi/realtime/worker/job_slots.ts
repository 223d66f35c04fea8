import { type Wire, wireLength } from "../../../src/message/packed.ts";
import { Job, type Phase, WAITING } from "../../../src/schedule/job.ts";
import { type Shared, SLOTS } from "../shared/layout.ts";
import type { WorkerOutput } from "./output.ts";
import { SlotTable } from "./slot_table.ts";

/** The jobs that the script has sent and that are near enough to be objects, by their slots. */
export class JobSlots {
  readonly #shared: Shared;
  readonly #jobs = new SlotTable<SharedJob>(SLOTS);

  constructor(shared: Shared) {
    this.#shared = shared;
  }

  get size(): number {
    return this.#jobs.size;
  }

  add(job: SharedJob, order?: number): void {
    this.#jobs.add(job.slot, job);
    job.carrier.add(job, order);
  }

  cancel(slot: number): void {
    this.#jobs.get(slot)?.cancel();
  }

  /** False if the script has cancelled the job first. */
  claim(slot: number, next: Phase): boolean {
    const shared = this.#shared;
    return shared.swapPhase(slot, Atomics.load(shared.slots, slot) >> 2, WAITING, next);
  }

  /** Gives a job's slot back to the host. */
  free(slot: number, output: number, wire: Wire): void {
    this.#jobs.delete(slot);
    Atomics.store(this.#shared.slots, slot, 0);
    this.#shared.count(output, wireLength(wire), -1);
  }
}

/** A job that the script can cancel, through its slot in shared memory. */
export class SharedJob extends Job {
  declare readonly carrier: WorkerOutput;
  readonly slot: number;
  readonly #slots: JobSlots;

  constructor(
    output: WorkerOutput,
    slots: JobSlots,
    slot: number,
    wire: Wire,
    time: number,
    duration: number,
    isTimed: boolean,
  ) {
    super(output, wire, time, duration, isTimed);
    this.#slots = slots;
    this.slot = slot;
  }

  override claim(next: Phase): boolean {
    return this.#slots.claim(this.slot, next);
  }

  override retire(): void {
    this.#slots.free(this.slot, this.carrier.id, this.wire);
  }
}
