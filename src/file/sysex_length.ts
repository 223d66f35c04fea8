// Some programs write a SysEx as it goes down a cable, with no length, and others miscount the
// length. Its F7 then shows where it ends. But a SysEx in packets has no F7 either, and one may hold
// any bytes, so the events that would follow decide between the two readings.
import { closesTrack } from "./chunks.ts";

/** How many events are looked at. A wrong reading nearly always fails within a few. */
const LOOKAHEAD = 32;
/** The cost of what no sound track holds. What is only unusual costs 1. */
const FAULT = 4 * LOOKAHEAD;

/** Where an F0 event lies in its track. */
export interface SysexPlace {
  /** The first byte after the length. */
  readonly from: number;
  /** Where the length says that the event ends. It may be past `limit`. */
  readonly claimed: number;
  /** The end of the track. */
  readonly limit: number;
  readonly runningStatus: number;
}

/** The place behind the F7 that closes the data bytes at `from`, if one does. */
export function closingEnd(bytes: Uint8Array, from: number, limit: number): number | undefined {
  let at = from;
  while (at < limit && bytes[at] < 0x80) at++;
  return at < limit && bytes[at] === 0xf7 ? at + 1 : undefined;
}

/** Whether a SysEx ends at `end`, behind its first F7, and not where its length says. */
export function endsAtF7(bytes: Uint8Array, end: number, place: SysexPlace): boolean {
  const { from, claimed, limit } = place;
  if (claimed > limit) return true;
  // One event may hold several messages.
  if (bytes[end] === 0xf0) return false;
  const [byF7, byLength] = [end, claimed].map((at) => costOfEvents(bytes, at, place));
  // Few messages are this short, so the events after it must be faultless.
  if (end - from < 3) return byF7 === 0 && end + 1 < claimed;
  // Swallowed events often leave no trace, as running status finds its way back into step.
  return byF7 < byLength || (end < claimed && byF7 < FAULT);
}

/** How unlikely it is that the events after a SysEx begin at `at`. An early fault costs most. */
function costOfEvents(bytes: Uint8Array, at: number, place: SysexPlace): number {
  const { limit } = place;
  let { runningStatus } = place;
  const readQuantity = (): number => {
    for (let value = 0, count = 0; count < 4 && at < limit; count++) {
      value = value * 128 + (bytes[at] & 0x7f);
      if (bytes[at++] < 0x80) return value;
    }
    return at = Infinity;
  };
  const isClosed = bytes[at - 1] === 0xf7;
  let cost = 0;
  for (let count = 0; count < LOOKAHEAD; count++) {
    // After a sound beginning, a fault is more likely the file's than this reading's.
    const fault = (count > 0 && cost === 0 ? LOOKAHEAD : FAULT) + LOOKAHEAD - count;
    if (bytes[at] === 0xf7) cost++;
    readQuantity();
    if (at >= limit) return fault;
    // A SysEx ends running status, and no packet follows its F7.
    if (count === 0 && (bytes[at] < 0x80 || (bytes[at] === 0xf7 && isClosed))) cost++;
    const status = bytes[at] > 0x7f ? bytes[at++] : runningStatus;
    if (status === 0xff || status === 0xf0 || status === 0xf7) {
      if (status === 0xff && bytes[at++] > 0x7f) return fault;
      const length = readQuantity();
      if (status === 0xf7 && length === 0) cost++;
      // A packet that goes on with this SysEx holds no status byte before its end.
      const isNextPacket = status === 0xf7 && count === 0 && !isClosed;
      if (isNextPacket && bytes.subarray(at, at + length - 1).some((byte) => byte > 0x7f)) cost++;
      // A program that left out one length has left out the next too.
      at = (status === 0xf0 ? closingEnd(bytes, at, limit) : undefined) ?? at + length;
      if (status === 0xff && length === 0 && closesTrack(bytes, at)) break;
    } else {
      if (status === 0 || status > 0xf0 || bytes[at++] > 0x7f) return fault;
      if ((status & 0xe0) !== 0xc0 && bytes[at++] > 0x7f) return fault;
      runningStatus = status;
    }
    if (at > limit) return fault;
  }
  return cost;
}
