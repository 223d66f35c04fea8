import type { TimerQueue } from "../../../src/schedule/timer_queue.ts";
import { type Entry, NOT_QUEUED } from "../../../src/schedule/task_queue.ts";
import { MAX_OUTPUTS, SLOTS } from "../shared/layout.ts";
import type { RingRecord } from "../shared/ring.ts";

/** A short message or a note that waits in a {@link DistantJobs}. */
export interface DistantJob {
  readonly slot: number;
  readonly output: number;
  readonly packed: number;
  readonly time: number;
  readonly duration: number;
  readonly order: number;
}

/** One output's jobs of one second, as a linked list of slots. It is unloaded a second early. */
interface Bin extends Entry {
  readonly output: number;
  readonly start: number;
  first: number;
}

const BIN_MS = 1000;
/** Beyond this a bin has no exact key. */
const LATEST_MS = 2 ** 42;
const MAX_JOBS_A_TURN = 32;
const NONE = -1;

// The cells of a slot. An output is stored plus one, so that 0 means empty.
const [OUTPUT, PACKED, TIME, DURATION, ORDER, PREVIOUS, NEXT] = [0, 1, 2, 3, 4, 5, 6];
const CELLS = 7;
const SLOT_BYTES = CELLS * 8;
const GROWTH_SLOTS = 4096;

/** Whether a job is so far off that its bin is not being unloaded yet. */
export function isDistant(time: number, now: number): boolean {
  return time > now + 2 * BIN_MS && time < LATEST_MS;
}

const binKey = (output: number, time: number): number =>
  Math.floor(time / BIN_MS) * MAX_OUTPUTS + output;

/**
 * Keeps jobs that are far from due as plain numbers. A million of them as objects would make every
 * garbage collection, and so the messages that are due, wait for tens of milliseconds.
 */
export class DistantJobs {
  readonly #timers: TimerQueue;
  readonly #onNear: (job: DistantJob) => void;
  readonly #bins = new Map<number, Bin>();
  /** It grows and shrinks in place. New buffers would each count towards a full collection. */
  readonly #memory = new ArrayBuffer(0, { maxByteLength: (SLOTS + GROWTH_SLOTS) * SLOT_BYTES });
  readonly #cells = new Float64Array(this.#memory);
  #slots = 0;

  /** `onNear` gets each job back in time to queue it. */
  constructor(timers: TimerQueue, onNear: (job: DistantJob) => void) {
    this.#timers = timers;
    this.#onNear = onNear;
  }

  add({ word: slot, port: output, packed, time, duration }: RingRecord, order: number): void {
    const bin = this.#bins.get(binKey(output, time)) ?? this.#openBin(output, time);
    if (slot >= this.#slots) this.#resize(slot + GROWTH_SLOTS);
    this.#set(slot, OUTPUT, output + 1);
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
  take(slot: number): DistantJob | undefined {
    const output = slot < this.#slots ? this.#get(slot, OUTPUT) - 1 : NONE;
    if (output === NONE) return undefined;
    const job = {
      slot,
      output,
      packed: this.#get(slot, PACKED) | 0,
      time: this.#get(slot, TIME),
      duration: this.#get(slot, DURATION),
      order: this.#get(slot, ORDER),
    };
    const [previous, next] = [this.#get(slot, PREVIOUS), this.#get(slot, NEXT)];
    this.#set(slot, OUTPUT, 0);
    if (next !== NONE) this.#set(next, PREVIOUS, previous);
    if (previous !== NONE) this.#set(previous, NEXT, next);
    else this.#setFirst(this.#bins.get(binKey(output, job.time)) as Bin, next);
    return job;
  }

  /** Takes out every job of an output. */
  takeAll(output: number, onJob: (job: DistantJob) => void): void {
    for (const bin of this.#bins.values()) {
      while (bin.output === output && bin.first !== NONE) onJob(this.take(bin.first) as DistantJob);
    }
  }

  #openBin(output: number, due: number): Bin {
    const start = Math.floor(due / BIN_MS) * BIN_MS;
    const fire = (): void => this.#unload(bin);
    const time = start - BIN_MS;
    const bin: Bin = { output, start, first: NONE, time, order: 0, position: NOT_QUEUED, fire };
    this.#bins.set(binKey(output, start), bin);
    this.#timers.add(bin);
    return bin;
  }

  #setFirst(bin: Bin, slot: number): void {
    bin.first = slot;
    if (slot !== NONE) return;
    this.#timers.remove(bin);
    this.#bins.delete(binKey(bin.output, bin.start));
    if (this.#bins.size === 0) this.#resize(0);
  }

  #unload(bin: Bin): void {
    for (let count = 0; count < MAX_JOBS_A_TURN && bin.first !== NONE; count++) {
      this.#onNear(this.take(bin.first) as DistantJob);
    }
    if (bin.first === NONE) return;
    // Unloading takes turns with due messages, but ends before the first job of the bin is due.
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
