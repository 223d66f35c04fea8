import { badNumber } from "./check.ts";
import { checkMessage, layoutOfStatus, SHORT_LENGTHS } from "./table.ts";
import type { Message, Sysex } from "./types.ts";

/** A message as it travels inside Tactus: a packed short message, or a SysEx from F0 to F7. */
export type Wire = number | Uint8Array;

/** The data bytes of a checked short message, as `data1 | data2 << 8`. */
function dataBytes(message: Exclude<Message, Sysex>): number {
  switch (message.type) {
    case "noteOn":
    case "noteOff":
      return message.note | message.velocity << 8;
    case "polyPressure":
      return message.note | message.pressure << 8;
    case "controlChange":
      return message.controller | message.value << 8;
    case "programChange":
      return message.program;
    case "channelPressure":
      return message.pressure;
    case "pitchBend":
      return split14(message.value + 8192);
    case "quarterFrame":
      return message.piece << 4 | message.value;
    case "songPosition":
      return split14(message.position);
    case "songSelect":
      return message.song;
    default:
      return 0;
  }
}

function split14(value: number): number {
  return value & 0x7f | value >> 7 << 8;
}

/** Checks a message and gives its wire form. `verb` says in an error what was tried. */
export function toWire(verb: string, message: Message): Wire {
  const { status } = checkMessage(verb, message);
  if (message.type !== "sysex") {
    const channel = status < 0xf0 ? (message as { channel: number }).channel - 1 : 0;
    return status | channel | dataBytes(message) << 8;
  }
  const bytes = new Uint8Array(message.data.length + 2);
  bytes[0] = 0xf0;
  bytes.set(message.data, 1);
  bytes[bytes.length - 1] = 0xf7;
  return bytes;
}

/** The message that a wire form stands for. */
export function fromWire(wire: Wire): Message {
  return typeof wire === "number" ? fromPacked(wire) : { type: "sysex", data: wire.slice(1, -1) };
}

/** The number of bytes in a wire form. */
export function wireLength(wire: Wire): number {
  return typeof wire === "number" ? SHORT_LENGTHS[wire & 0xff] : wire.length;
}

/** The bytes of a wire form. */
export function wireBytes(wire: Wire): Uint8Array {
  if (typeof wire !== "number") return wire;
  const bytes = new Uint8Array(wireLength(wire));
  for (let index = 0; index < bytes.length; index++) bytes[index] = wire >> 8 * index;
  return bytes;
}

/** Unpacks a short message that is known to be well formed. */
export function fromPacked(packed: number): Message {
  const channel = (packed & 0x0f) + 1;
  const first = packed >> 8 & 0x7f;
  const second = packed >> 16;
  switch (packed >> 4 & 0x0f) {
    case 0x8:
      return { type: "noteOff", channel, note: first, velocity: second };
    case 0x9:
      return { type: "noteOn", channel, note: first, velocity: second };
    case 0xa:
      return { type: "polyPressure", channel, note: first, pressure: second };
    case 0xb:
      return { type: "controlChange", channel, controller: first, value: second };
    case 0xc:
      return { type: "programChange", channel, program: first };
    case 0xd:
      return { type: "channelPressure", channel, pressure: first };
    case 0xe:
      return { type: "pitchBend", channel, value: (first | second << 7) - 8192 };
    default:
      return systemMessage(packed & 0xff, first, second);
  }
}

function systemMessage(status: number, first: number, second: number): Message {
  if (status === 0xf1) return { type: "quarterFrame", piece: first >> 4, value: first & 0x0f };
  if (status === 0xf2) return { type: "songPosition", position: first | second << 7 };
  if (status === 0xf3) return { type: "songSelect", song: first };
  return { type: layoutOfStatus(status)?.type } as Message;
}

/** Packs any message but SysEx into one number: `status | data1 << 8 | data2 << 16`. */
export function packMessage(message: Message): number {
  const wire = toWire("pack", message);
  if (typeof wire === "number") return wire;
  throw new TypeError("Cannot pack sysex as it does not fit in a number: use encode()");
}

/**
 * The message that `status | data1 << 8 | data2 << 16` stands for.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, unpackMessage } from "@tactus/midi";
 *
 * assertEquals(unpackMessage(0x90 | 60 << 8 | 100 << 16), noteOn(1, 60, 100));
 * ```
 */
export function unpackMessage(packed: number): Message {
  if (typeof packed === "number" && (packed & 0x7f7fff) === packed && wireLength(packed) > 0) {
    return fromPacked(packed);
  }
  throw badNumber("unpack a message", "it", "a status byte and its data bytes", packed);
}
