import type { Clock } from "../../src/clock/clock.ts";
import { type Wire, wireLength } from "../../src/message/packed.ts";
import { TimerQueue } from "../../src/schedule/timer_queue.ts";
import type { Job } from "../../src/schedule/job.ts";
import type { RtMidiSymbols } from "../native/symbols.ts";
import { canPark, Depot, type Parked } from "./depot.ts";
import type { Flows } from "./flow.ts";
import { Command, type Notice, type Shared, SLOTS } from "./layout.ts";
import type { RingRecord } from "./ring.ts";
import { SlotTable } from "./slot_table.ts";
import { SharedJob, type WorkerLane } from "./worker_lane.ts";

/** Up to this many jobs are no burden to the garbage collector, and none is parked. */
const MAX_JOBS_UNPARKED = 1024;

/** The lanes of a worker, and what they share. */
export class WorkerOutputs {
  readonly shared: Shared;
  readonly timers: TimerQueue;
  readonly rtmidi: RtMidiSymbols;
  readonly flows: Flows;
  readonly post: (notice: Notice) => void;
  readonly lanes = new Map<number, WorkerLane>();
  /** The unfinished jobs that are not parked, by slot. */
  readonly #jobs = new SlotTable<Job>(SLOTS);
  readonly #depot: Depot;

  constructor(
    shared: Shared,
    rtmidi: RtMidiSymbols,
    flows: Flows,
    clock: Clock,
    post: (notice: Notice) => void,
  ) {
    this.shared = shared;
    this.rtmidi = rtmidi;
    this.flows = flows;
    this.post = post;
    this.timers = new TimerQueue(clock);
    this.#depot = new Depot(this.timers, ({ slot, lane, packed, time, duration, order }) => {
      this.#add(new SharedJob(this.lane(lane), slot, packed, time, duration, true), order);
    });
  }

  lane(id: number): WorkerLane {
    return this.lanes.get(id) as WorkerLane;
  }

  accept(record: RingRecord, now: number): void {
    const { kind, port, word: slot, packed, payload, time, duration } = record;
    const lane = this.lane(port);
    const isTimed = kind === Command.sendTimed;
    if (this.#jobs.size >= MAX_JOBS_UNPARKED && !payload && canPark(time, now)) {
      this.#depot.park(record, lane.reserve());
    } else {
      this.#add(new SharedJob(lane, slot, payload ?? packed, time, duration, isTimed));
    }
  }

  cancel(slot: number): void {
    const parked = this.#depot.take(slot);
    if (parked === undefined) return void this.#jobs.get(slot)?.cancel();
    this.#forgo(parked);
    this.lane(parked.lane).flush();
  }

  clear(id: number, isPanic: boolean): void {
    const lane = this.lane(id);
    // The notes end first; a large depot takes a while.
    lane.clear(isPanic);
    if (lane.queued > 0) this.#depot.takeAll(id, (parked) => this.#forgo(parked));
    lane.flush();
  }

  /** Gives a job's slot back to the host. */
  free(slot: number, lane: number, wire: Wire): void {
    this.#jobs.delete(slot);
    Atomics.store(this.shared.slots, slot, 0);
    this.shared.count(lane, wireLength(wire), -1);
  }

  #add(job: SharedJob, order?: number): void {
    this.#jobs.add(job.slot, job);
    job.carrier.add(job, order);
  }

  #forgo({ slot, lane, packed, order }: Parked): void {
    this.free(slot, lane, packed);
    this.lane(lane).forgo(order);
  }
}
