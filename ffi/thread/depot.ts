import type { TimerQueue } from "../../src/schedule/timer_queue.ts";
import { type Entry, NOT_QUEUED } from "../../src/schedule/task_queue.ts";
import { MAX_OUTPUTS, SLOTS } from "./layout.ts";
import type { RingRecord } from "./ring.ts";

/** A short message or a note that waits in a {@link Depot}. */
export interface Parked {
  readonly slot: number;
  readonly lane: number;
  readonly packed: number;
  readonly time: number;
  readonly duration: number;
  readonly order: number;
}

/** One lane's jobs of one second, as a list through the slots. It comes up a second early. */
interface Bin extends Entry {
  readonly lane: number;
  readonly start: number;
  first: number;
}

const BIN_MS = 1000;
/** Beyond this a bin has no exact key. */
const LATEST_MS = 2 ** 42;
const MAX_JOBS_A_TURN = 32;
const NONE = -1;

// The cells of a slot. A lane is stored plus one, so that 0 means empty.
const [LANE, PACKED, TIME, DURATION, ORDER, PREVIOUS, NEXT] = [0, 1, 2, 3, 4, 5, 6];
const CELLS = 7;
const SLOT_BYTES = CELLS * 8;
const GROWTH_SLOTS = 4096;

/** Whether a job is so far off that its bin has not come up. */
export function canPark(time: number, now: number): boolean {
  return time > now + 2 * BIN_MS && time < LATEST_MS;
}

const binKey = (lane: number, time: number): number =>
  Math.floor(time / BIN_MS) * MAX_OUTPUTS + lane;

/**
 * Keeps jobs that are far from due as plain numbers. A million of them as objects would make every
 * garbage collection, and so the messages that are due, wait for tens of milliseconds.
 */
export class Depot {
  readonly #timers: TimerQueue;
  readonly #onNear: (job: Parked) => void;
  readonly #bins = new Map<number, Bin>();
  /** It grows and shrinks in place. New buffers would each count towards a full collection. */
  readonly #memory = new ArrayBuffer(0, { maxByteLength: (SLOTS + GROWTH_SLOTS) * SLOT_BYTES });
  readonly #cells = new Float64Array(this.#memory);
  #slots = 0;

  /** `onNear` gets each job back in time to queue it. */
  constructor(timers: TimerQueue, onNear: (job: Parked) => void) {
    this.#timers = timers;
    this.#onNear = onNear;
  }

  park({ word: slot, port: lane, packed, time, duration }: RingRecord, order: number): void {
    const bin = this.#bins.get(binKey(lane, time)) ?? this.#openBin(lane, time);
    if (slot >= this.#slots) this.#resize(slot + GROWTH_SLOTS);
    this.#set(slot, LANE, lane + 1);
    this.#set(slot, PACKED, packed);
    this.#set(slot, TIME, time);
    this.#set(slot, DURATION, duration);
    this.#set(slot, ORDER, order);
    this.#set(slot, PREVIOUS, NONE);
    this.#set(slot, NEXT, bin.first);
    if (bin.first !== NONE) this.#set(bin.first, PREVIOUS, slot);
    bin.first = slot;
  }

  /** Takes out the job in a slot, if there is one. */
  take(slot: number): Parked | undefined {
    const lane = slot < this.#slots ? this.#get(slot, LANE) - 1 : NONE;
    if (lane === NONE) return undefined;
    const job = {
      slot,
      lane,
      packed: this.#get(slot, PACKED) | 0,
      time: this.#get(slot, TIME),
      duration: this.#get(slot, DURATION),
      order: this.#get(slot, ORDER),
    };
    const [previous, next] = [this.#get(slot, PREVIOUS), this.#get(slot, NEXT)];
    this.#set(slot, LANE, 0);
    if (next !== NONE) this.#set(next, PREVIOUS, previous);
    if (previous !== NONE) this.#set(previous, NEXT, next);
    else this.#setFirst(this.#bins.get(binKey(lane, job.time)) as Bin, next);
    return job;
  }

  /** Takes out every job of a lane. */
  takeAll(lane: number, onJob: (job: Parked) => void): void {
    for (const bin of this.#bins.values()) {
      while (bin.lane === lane && bin.first !== NONE) onJob(this.take(bin.first) as Parked);
    }
  }

  #openBin(lane: number, due: number): Bin {
    const start = Math.floor(due / BIN_MS) * BIN_MS;
    const fire = (): void => this.#unload(bin);
    const time = start - BIN_MS;
    const bin: Bin = { lane, start, first: NONE, time, order: 0, position: NOT_QUEUED, fire };
    this.#bins.set(binKey(lane, start), bin);
    this.#timers.add(bin);
    return bin;
  }

  #setFirst(bin: Bin, slot: number): void {
    bin.first = slot;
    if (slot !== NONE) return;
    this.#timers.remove(bin);
    this.#bins.delete(binKey(bin.lane, bin.start));
    if (this.#bins.size === 0) this.#resize(0);
  }

  #unload(bin: Bin): void {
    for (let count = 0; count < MAX_JOBS_A_TURN && bin.first !== NONE; count++) {
      this.#onNear(this.take(bin.first) as Parked);
    }
    if (bin.first === NONE) return;
    // It takes turns with what is due, but is through before the first of its own jobs can be.
    bin.time = Math.min(this.#timers.clock.now(), bin.start);
    this.#timers.add(bin);
  }

  #resize(slots: number): void {
    this.#memory.resize((this.#slots = slots) * SLOT_BYTES);
  }

  #get(slot: number, cell: number): number {
    return this.#cells[slot * CELLS + cell];
  }

  #set(slot: number, cell: number, value: number): void {
    this.#cells[slot * CELLS + cell] = value;
  }
}
