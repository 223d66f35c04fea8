// The memory that the script's thread (the host) and the real-time thread (the worker) share, and
// what they say to each other.
import type { Direction } from "../../../src/port/driver.ts";
import type { Rules } from "../../../src/route/options.ts";
import type { SinkSettings } from "../../../src/schedule/pacer.ts";
import { Ring } from "./ring.ts";
import type { WakeToken } from "./system.ts";

/** Words of `control`. */
export const Word = {
  /** The worker counts up as long as it lives. */
  heartbeat: 0,
  /** The worker sets it when it posts "input". The host clears it after reading, and reads again. */
  inputSignalled: 1,
  /** The worker stores the number of the last request that the host blocks for. */
  acknowledged: 2,
  /** The host adds each job, the worker takes it off. */
  jobs: 3,
  /** The clock handshake: the host counts rounds in `ping`, and the worker answers in `pong`. */
  ping: 4,
  pong: 5,
  /** The worker stores its answer to a request before it acknowledges that. */
  answer: 6,
} as const;

/** Cells of `times`. Each is written before, and read after, a change of `ping` or `pong`. */
export const Time = { workerNow: 0, offset: 1 } as const;

export const MAX_OUTPUTS = 1024;
/** Unfinished jobs over all outputs. */
export const MAX_JOBS = 2 ** 21;
/** Twice the jobs, so that a free slot is always near. Pages never used cost nothing. */
export const SLOTS = 2 * MAX_JOBS;
const COMMAND_RING_BYTES = 2 * 2 ** 20;
/** Room for 262,144 short messages. */
const INPUT_RING_BYTES = 8 * 2 ** 20;

/** Records from the host to the worker. */
export const Command = {
  send: 1,
  sendTimed: 2,
  cancel: 3,
  request: 4,
  mapped: 5,
  endMapped: 6,
} as const;
/** Records from the worker to the host. */
export const Arrival = { short: 1, long: 2, overflow: 3, toMap: 4 } as const;

/** The next number for an input or a route. A record has 24 bits for it, so the numbers go round. */
export function nextId(last: number, inUse: ReadonlyMap<number, unknown>): number {
  do last = (last + 1) % 2 ** 24; while (inUse.has(last));
  return last;
}

/** The rare commands, which cross as JSON. Ports go by their numbers. */
export type Request =
  | { op: "addOutput" | "removeOutput"; output: number }
  | { op: "clear" | "panic" | "drain" | "takeDropped"; output: number }
  | { op: "attachOutput"; output: number; token: unknown; settings: OutputSettings }
  | { op: "detachOutput"; output: number; isLost: boolean }
  | { op: "attachInput"; input: number; token: unknown }
  | { op: "inputOverflowed"; input: number; dropped: number }
  | { op: "detachInput"; input: number }
  | { op: "addRoute"; route: number; output: number; rules: Rules; maxSysexBytes: number }
  | { op: "connectRoute"; route: number; input: number }
  | { op: "updateRoute"; route: number; rules: Rules }
  | { op: "releaseRoute" | "removeRoute"; route: number }
  | { op: "endNotes" | "suspendForExit" | "resume" | "stop" };

/** How an output is fed. `bytesPerSecond` is absent for no pacing, as JSON has no infinity. */
export interface OutputSettings extends SinkSettings {
  readonly pieceBytes?: number;
}

/** What the worker posts, which wakes the host's event loop. */
export type Notice =
  /** The frequent one is a string: each posted object leaves garbage for a full collection. */
  | "input"
  | { kind: "ready" }
  /** Nothing is left to send of the commands up to this place in their ring. */
  | { kind: "idle"; commandsRead: number }
  | { kind: "reply"; id: number; value: number }
  | { kind: "routeTrouble"; route: number; text: string }
  | { kind: "trouble"; direction: Direction; port: number; text: string; isLost: boolean };

/** What the worker is started with. */
export interface ThreadData {
  readonly buffers: Buffers;
  readonly wakeToken: WakeToken;
  readonly settings: unknown;
}

/** The shared memory. */
export interface Buffers {
  readonly small: SharedArrayBuffer;
  readonly slots: SharedArrayBuffer;
  readonly commands: SharedArrayBuffer;
  readonly arrivals: SharedArrayBuffer;
}

const TIMES_AT = 64;
const OUTPUTS_AT = 128;

export function allocateBuffers(): Buffers {
  return {
    small: new SharedArrayBuffer(OUTPUTS_AT + MAX_OUTPUTS * 8),
    slots: new SharedArrayBuffer(SLOTS * 4),
    commands: Ring.allocate(COMMAND_RING_BYTES),
    arrivals: Ring.allocate(INPUT_RING_BYTES),
  };
}

/** One thread's views of the buffers. */
export class Shared {
  readonly control: Int32Array;
  readonly times: Float64Array;
  /**
   * A word for each job: `serial << 2 | phase`, or 0 when free. The host fills it and the worker
   * frees it. In between, whichever swaps the phase first decides whether the message leaves.
   */
  readonly slots: Int32Array;
  readonly commands: Ring;
  readonly arrivals: Ring;
  /** For each output its jobs and their bytes, counted like `Word.jobs`. */
  readonly #outputs: Int32Array;

  constructor({ small, slots, commands, arrivals }: Buffers) {
    this.control = new Int32Array(small, 0, TIMES_AT / 4);
    this.times = new Float64Array(small, TIMES_AT, 2);
    this.#outputs = new Int32Array(small, OUTPUTS_AT);
    this.slots = new Int32Array(slots);
    this.commands = new Ring(commands);
    this.arrivals = new Ring(arrivals);
  }

  /** Counts a job in, with `sign` 1, or out, with -1. */
  count(output: number, bytes: number, sign: 1 | -1): void {
    Atomics.add(this.#outputs, output * 2, sign);
    Atomics.add(this.#outputs, output * 2 + 1, sign * bytes);
    Atomics.add(this.control, Word.jobs, sign);
  }

  jobsOf(output: number): number {
    return Atomics.load(this.#outputs, output * 2);
  }

  bytesOf(output: number): number {
    return Atomics.load(this.#outputs, output * 2 + 1);
  }

  /** Moves the job in `slot` on, if it still has this serial and phase. */
  swapPhase(slot: number, serial: number, from: number, to: number): boolean {
    const expected = serial << 2 | from;
    return Atomics.compareExchange(this.slots, slot, expected, serial << 2 | to) === expected;
  }

  /** Stores a word of `control` and wakes the other thread if it waits for that. */
  signal(word: number, value: number): void {
    Atomics.store(this.control, word, value);
    Atomics.notify(this.control, word);
  }
}
