import { hex, show } from "../../message/check.ts";
import { fromPacked } from "../../message/packed.ts";
import { SHORT_LENGTHS } from "../../message/table.ts";
import type { Message } from "../../message/types.ts";

const SYSEX_START = 0xf0;
const SYSEX_END = 0xf7;
const FIRST_REAL_TIME = 0xf8;

/** Converts as Web IDL's `sequence<octet>` does: any iterable object, each item wrapped to a byte. */
export function toOctets(data: unknown): Uint8Array {
  if (Object(data) !== data || !(Symbol.iterator in (data as object))) {
    throw new TypeError(`Cannot send as data must be a sequence of bytes: received ${show(data)}`);
  }
  return data instanceof Uint8Array ? data : Uint8Array.from(data as Iterable<number>);
}

/** Converts as Web IDL's `double` does. WEBMIDI.js passes `false` for "now". */
export function toTimestamp(timestamp: unknown): number {
  const time = +(timestamp as number);
  if (Number.isFinite(time)) return time;
  throw new TypeError(`Cannot send as the timestamp must be finite: received ${show(timestamp)}`);
}

/**
 * The messages in the data of one `send`. Unlike the decoder, this refuses running status and all
 * else that is not whole messages. A real-time byte goes ahead of a message that it interrupts.
 */
export function parseSend(bytes: Uint8Array): Message[] {
  if (bytes.length === 0) throw new TypeError("Cannot send as data is empty");
  const messages: Message[] = [];
  const refusal = (index: number, why: string): TypeError =>
    new TypeError(`Cannot send as ${hex(bytes[index])} at index ${index} ${why}`);
  let start = 0;
  /** The message in progress, from its status byte on. */
  let open: number[] = [];
  for (const [index, byte] of bytes.entries()) {
    const endsSysex = byte === SYSEX_END && open[0] === SYSEX_START;
    if (endsSysex) {
      messages.push({ type: "sysex", data: Uint8Array.from(open.slice(1)) });
      open = [];
    } else if (byte < 0x80) {
      if (open.length === 0) throw refusal(index, "has no status (running status is not allowed)");
      open.push(byte);
    } else if (byte !== SYSEX_START && !(SHORT_LENGTHS[byte] > 0)) {
      throw refusal(index, "starts no message");
    } else if (byte >= FIRST_REAL_TIME) {
      messages.push(fromPacked(byte));
    } else {
      if (open.length > 0) throw refusal(index, `cuts short the message at index ${start}`);
      start = index;
      open = [byte];
    }
    if (open[0] !== SYSEX_START && open.length === SHORT_LENGTHS[open[0]]) {
      messages.push(fromPacked(open[0] | open[1] << 8 | open[2] << 16));
      open = [];
    }
  }
  if (open.length > 0) throw refusal(start, "starts a message that is not finished");
  return messages;
}
