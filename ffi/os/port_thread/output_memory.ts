// The memory that an output's own thread (the sender) shares with the writers of that port. Each
// writer has a seat: a ring of what it has handed over, and two counts of bytes.
import { DEFAULT_MAX_SYSEX_BYTES } from "../../../src/codec/decoder.ts";
import { Ring } from "../../realtime/shared/ring.ts";
import { viewAt } from "../c_types.ts";

/** Words of `control`. */
export const Word = {
  /** Who may call the driver: a {@link Lock}. */
  lock: 0,
  /** The driver's result for the first call that failed, or one of our own. It is final. */
  failure: 1,
  /** The sender counts the calls that it has finished. */
  calls: 2,
  /** The sender says how many milliseconds the call that it is in may take; 0 outside one. */
  patienceMs: 3,
} as const;
const WORDS = 4;

/** The sender keeps the lock from the first piece of a SysEx to the last. */
export const Lock = { free: 0, writer: 1, sender: 2 } as const;

/** Kinds of record. `cut` says that the rest of a SysEx will not come, and counts as one byte. */
export const Item = { short: 1, sysex: 2, cut: 3 } as const;

/** Results of a send. Any other is an error of the driver's. */
export const SENT = 0;
/** WinMM's MIDIERR_NOTREADY: try again. */
export const NOT_READY = 67;
/** The failures of a driver that does not answer, and of a device that has left the list. */
export const [GIVEN_UP, DEVICE_GONE] = [-2, -3];

/** Where an output's memory is. It crosses as JSON, so the script's thread must keep the memory. */
export interface OutputLayout {
  readonly address: string;
  readonly seats: number;
  readonly ringBytes: number;
}

export interface Seat {
  readonly ring: Ring;
  /** The writer counts up at {@link POSTED}, and the sender at {@link FINISHED}. Both wrap. */
  readonly counts: Int32Array;
}
export const [POSTED, FINISHED] = [0, 1];

/** Room for all that a writer may have outstanding, when a SysEx comes in pieces or whole. */
export function ringBytesFor(isSysexWhole: boolean): number {
  return isSysexWhole ? 2 * DEFAULT_MAX_SYSEX_BYTES : 2 ** 15;
}

const LINE_BYTES = 64;

function seatAt(ringBytes: number, seat: number): number {
  return LINE_BYTES + seat * (LINE_BYTES + Ring.allocate(0).byteLength + ringBytes);
}

export function memoryBytes(seats: number, ringBytes: number): number {
  return seatAt(ringBytes, seats);
}

export function viewControl({ address }: OutputLayout): Int32Array {
  return new Int32Array(viewAt(address, 0, WORDS * 4));
}

export function viewSeat({ address, ringBytes }: OutputLayout, seat: number): Seat {
  const [start, end] = [seatAt(ringBytes, seat), seatAt(ringBytes, seat + 1)];
  return {
    counts: new Int32Array(viewAt(address, start, 8)),
    ring: new Ring(viewAt(address, start + LINE_BYTES, end - start - LINE_BYTES)),
  };
}

/** Wakes the senders. They share one bell, as a view by address cannot be waited on. */
export function ringBell(bell: Int32Array): void {
  Atomics.add(bell, 0, 1);
  Atomics.notify(bell, 0);
}
