import { fromPacked } from "../message/packed.ts";
import { SHORT_LENGTHS } from "../message/table.ts";
import type { FileMessage, TrackEvent } from "./types.ts";

const isData = (bytes: Uint8Array): boolean => bytes.every((byte) => byte < 0x80);
const isClosed = (bytes: Uint8Array): boolean => bytes.at(-1) === 0xf7;

/** What an F0 event with these bytes stands for. */
export function sysexMessage(bytes: Uint8Array): FileMessage {
  const data = bytes.slice(0, -1);
  if (isClosed(bytes) && isData(data)) return { type: "sysex", data };
  return { type: "sysexStart", data: bytes };
}

/** What an F7 event stands for. It is the only way that a file can hold a system message. */
export function escapeMessage(data: Uint8Array): FileMessage {
  if (data[0] > 0xf0 && SHORT_LENGTHS[data[0]] === data.length && isData(data.subarray(1))) {
    return fromPacked(data[0] | data[1] << 8 | data[2] << 16);
  }
  return { type: "sysexEscape", data };
}

function joined(packets: readonly Uint8Array[]): FileMessage {
  const bytes = new Uint8Array(packets.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const packet of packets) {
    bytes.set(packet, at);
    at += packet.length;
  }
  // Some programs leave the F7 out. On a cable, the next status byte would end the message.
  return bytes.length > 0 && isData(bytes) ? { type: "sysex", data: bytes } : sysexMessage(bytes);
}

/** A track with the packets of each SysEx joined, at the place of the first. */
export function joinPackets(track: readonly TrackEvent[]): readonly TrackEvent[] {
  const events: TrackEvent[] = [];
  const groups: { index: number; packets: Uint8Array[] }[] = [];
  let open: Uint8Array[] | undefined;
  for (const event of track) {
    const { message } = event;
    if (message.type === "sysex") open = undefined;
    if (message.type === "sysexStart") {
      const packets = [message.data];
      groups.push({ index: events.length, packets });
      open = isClosed(message.data) ? undefined : packets;
    }
    // An escape that begins with a status byte is a message of its own.
    if (
      open && message.type === "sysexEscape" &&
      !(message.data[0] > 0x7f && message.data[0] !== 0xf7)
    ) {
      open.push(message.data);
      if (isClosed(message.data)) open = undefined;
    } else events.push(event);
  }
  for (const { index, packets } of groups) {
    events[index] = { tick: events[index].tick, message: joined(packets) };
  }
  return events;
}
