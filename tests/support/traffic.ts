import { controlChange, sysex } from "../../mod.ts";

/** Messages that all differ, so that a loss or a swap shows. */
export function numbered(count: number) {
  return Array.from(
    { length: count },
    (_, index) => controlChange((index >> 12 & 15) + 1, index >> 7 & 31, index & 127),
  );
}

/** A SysEx of this many bytes on the wire. */
export function sysexOf(length: number) {
  return sysex(Uint8Array.from({ length: length - 2 }, (_, index) => (index + (index >> 7)) & 127));
}

/** Collects the events of one type. */
export function collect(source, type = "message") {
  const events = [];
  source.on(type, (event) => void events.push(event));
  return events;
}

export const messagesOf = (events) => events.map(({ message }) => message);

export const toHex = (bytes) => Array.from(bytes, (b) => b.toString(16).padStart(2, "0")).join("");
