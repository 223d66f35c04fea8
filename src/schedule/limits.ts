import { type MidiError, withCode } from "../message/midi_error.ts";

/** Unfinished messages and notes that one destination takes; also the limit on function tasks. */
export const MAX_QUEUED = 2 ** 20;
/** Bytes of unfinished messages that one destination takes. */
const MAX_QUEUED_BYTES = 64 * 2 ** 20;

/** The error for a limit that was reached: a `RangeError` with a code. */
export function limitError(message: string): MidiError {
  return withCode("limitExceeded", new RangeError(message));
}

/** Throws if a destination cannot take `count` more messages of `bytes` bytes together. */
export function checkRoom(
  action: string,
  queue: { readonly queued: number; readonly queuedBytes: number },
  bytes: number,
  count = 1,
): void {
  if (queue.queued + count <= MAX_QUEUED && queue.queuedBytes + bytes <= MAX_QUEUED_BYTES) return;
  throw limitError(
    `Cannot ${action} as its queue is full: the limit is ${MAX_QUEUED} messages or ` +
      `${MAX_QUEUED_BYTES} bytes (wait for some to leave, as drain() does)`,
  );
}
