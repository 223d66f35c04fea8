// What an input's own thread shares with one reader of that port, on a real-time thread.
import { Ring } from "../realtime/shared/ring.ts";
import { addressOf, viewAt } from "../os/c_types.ts";

/** Room for 65,536 short messages, or for the longest SysEx. */
const RING_BYTES = 2 * 2 ** 20;

/** Kinds of record. Times are on `systemClock`. */
export const Received = {
  short: 1,
  long: 2,
  invalid: 3,
  queueWasFull: 4,
  buffersWereFull: 5,
} as const;

export interface InputMemory {
  readonly ring: SharedArrayBuffer;
  /**
   * One word: the messages that found the ring full. While it is not 0 the input's thread writes
   * nothing, so the gap lies behind all that is in the ring. The reader clears it.
   */
  readonly dropped: SharedArrayBuffer;
}

/** Where an {@link InputMemory} is. It crosses as JSON, so the script's thread keeps the memory. */
export interface InputToken {
  readonly ring: string;
  readonly ringBytes: number;
  readonly dropped: string;
}

export function allocateInputMemory(): InputMemory {
  return { ring: Ring.allocate(RING_BYTES), dropped: new SharedArrayBuffer(4) };
}

export function tokenOf({ ring, dropped }: InputMemory): InputToken {
  return { ring: addressOf(ring), ringBytes: ring.byteLength, dropped: addressOf(dropped) };
}

export function viewInputMemory({ ring, ringBytes, dropped }: InputToken): InputMemory {
  return { ring: viewAt(ring, 0, ringBytes), dropped: viewAt(dropped, 0, 4) };
}
