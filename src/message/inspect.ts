import { checkInteger } from "./check.ts";
import { packMessage, toWire } from "./packed.ts";
import { checkMessage, fieldOf, layoutOfStatus } from "./table.ts";
import type { ChannelMessage, Message, MessageType, RealTimeMessage } from "./types.ts";

/** The first byte of a message on the wire, with the channel in it. */
export function statusByte(message: Message): number {
  return message?.type === "sysex" ? 0xf0 : packMessage(message) & 0xff;
}

/** The type of message that a status byte starts; `undefined` for any other byte. */
export function statusType(status: number): MessageType | undefined {
  return layoutOfStatus(checkInteger("read a status", "byte", status, 0, 255))?.type;
}

/** The number of bytes that a message takes on the wire, without running status. */
export function messageLength(message: Message): number {
  const { length } = checkMessage("measure", message);
  return message.type === "sysex" ? length + message.data.length : length;
}

/** The two data bytes as one unsigned number, low byte first: a centred bend gives 8192. */
export function unsigned14(message: Message): number {
  const wire = toWire("read", message);
  if (typeof wire === "number") return wire >> 8 & 0x7f | wire >> 16 << 7;
  throw new TypeError("Cannot read sysex as a 14-bit value: use its data");
}

/** Whether a message is addressed to a channel. It takes the events of a file too. */
export function isChannelMessage(message: { readonly type: string }): message is ChannelMessage {
  switch (message.type) {
    case "noteOn":
    case "noteOff":
    case "polyPressure":
    case "controlChange":
    case "programChange":
    case "channelPressure":
    case "pitchBend":
      return true;
    default:
      return false;
  }
}

/** Whether a message is one of the six that may interrupt another. */
export function isRealTimeMessage(message: Message): message is RealTimeMessage {
  return statusByte(message) >= 0xf8;
}

/** Whether a message starts a note: a `noteOn` with a velocity. It takes the events of a file too. */
export function isNoteStart(message: Message | { readonly type: string }): boolean {
  return message.type === "noteOn" && "velocity" in message && message.velocity > 0;
}

/** Whether a message ends a note: any `noteOff`, or a `noteOn` with velocity 0. */
export function isNoteEnd(message: Message | { readonly type: string }): boolean {
  return message.type === "noteOff" || (message.type === "noteOn" && !isNoteStart(message));
}

/**
 * Whether `on` starts the note that `end` ends: the same channel and key and, where both are
 * events, the same port.
 *
 * ```ts
 * import { assert } from "@std/assert";
 * import { isNoteOnFor, noteOff, noteOn } from "@tactus/midi";
 *
 * assert(isNoteOnFor(noteOn(1, "C4"), noteOff(1, "C4")));
 * assert(!isNoteOnFor(noteOn(1, "C4"), noteOff(2, "C4")));
 * ```
 */
export function isNoteOnFor(
  on: Message | { readonly message: Message; readonly port?: unknown; readonly time?: number },
  end: Message | { readonly message: Message; readonly port?: unknown; readonly time?: number },
): boolean {
  if ("port" in on && "port" in end && on.port !== end.port) return false;
  const first = "message" in on ? on.message : on;
  const last = "message" in end ? end.message : end;
  return isNoteStart(first) && isNoteEnd(last) &&
    ["channel", "note"].every((name) => fieldOf(first, name) === fieldOf(last, name));
}

/** Whether two messages are the same bytes on the wire. */
export function messagesEqual(a: Message, b: Message): boolean {
  const left = toWire("compare", a);
  const right = toWire("compare", b);
  if (typeof left === "number" || typeof right === "number") return left === right;
  return left.length === right.length && left.every((byte, index) => byte === right[index]);
}
