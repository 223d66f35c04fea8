import { checkData, checkInteger, show } from "./check.ts";
import type { Message, MessageType, NoteOn } from "./types.ts";

/** A numeric field of a message, with its range. */
export interface Field {
  readonly name: string;
  readonly min: number;
  readonly max: number;
}

/** How one type of message looks on the wire, with its fields in argument order. */
export interface Layout {
  readonly type: MessageType;
  /** For a channel message, the status byte on channel 1. */
  readonly status: number;
  /** Bytes with the status; for SysEx, without its data. */
  readonly length: number;
  readonly fields: readonly Field[];
}

const field = (name: string, max = 127, min = 0): Field => ({ name, min, max });
const layout = (type: MessageType, status: number, length: number, ...fields: Field[]): Layout => ({
  type,
  status,
  length,
  fields,
});
const CHANNEL = field("channel", 16, 1);

/** Every MIDI 1.0 message. Validation, lengths and the text form all read this table. */
export const LAYOUTS: readonly Layout[] = [
  layout("noteOff", 0x80, 3, CHANNEL, field("note"), field("velocity")),
  layout("noteOn", 0x90, 3, CHANNEL, field("note"), field("velocity")),
  layout("polyPressure", 0xa0, 3, CHANNEL, field("note"), field("pressure")),
  layout("controlChange", 0xb0, 3, CHANNEL, field("controller"), field("value")),
  layout("programChange", 0xc0, 2, CHANNEL, field("program")),
  layout("channelPressure", 0xd0, 2, CHANNEL, field("pressure")),
  layout("pitchBend", 0xe0, 3, CHANNEL, field("value", 8191, -8192)),
  layout("sysex", 0xf0, 2),
  layout("quarterFrame", 0xf1, 2, field("piece", 7), field("value", 15)),
  layout("songPosition", 0xf2, 3, field("position", 16383)),
  layout("songSelect", 0xf3, 2, field("song")),
  layout("tuneRequest", 0xf6, 1),
  layout("timingClock", 0xf8, 1),
  layout("songStart", 0xfa, 1),
  layout("songContinue", 0xfb, 1),
  layout("songStop", 0xfc, 1),
  layout("activeSensing", 0xfe, 1),
  layout("systemReset", 0xff, 1),
];

const BY_TYPE = new Map<unknown, Layout>(LAYOUTS.map((each) => [each.type, each]));
const BY_STATUS = new Map(LAYOUTS.map((each) => [each.status, each]));

/** The layout that a status byte announces, if any. */
export function layoutOfStatus(status: number): Layout | undefined {
  return BY_STATUS.get(status < 0xf0 ? status & 0xf0 : status);
}

/** Bytes in the short message that each status byte starts; 0 for all other bytes, F0 too. */
export const SHORT_LENGTHS: Uint8Array = Uint8Array.from(
  { length: 256 },
  (_, status) => status === 0xf0 ? 0 : layoutOfStatus(status)?.length ?? 0,
);

/** Whether `type` names a MIDI 1.0 message. */
export function isMessageType(type: unknown): type is MessageType {
  return BY_TYPE.has(type);
}

/** Reads a field that the table names. */
export function fieldOf(message: Message, name: string): number {
  return (message as unknown as Record<string, number>)[name];
}

/** Throws unless `data` holds data bytes only. */
export function checkSysexData(action: string, data: ArrayLike<number>): void {
  for (let index = 0; index < data.length; index++) {
    const byte = data[index];
    if (typeof byte === "number" && (byte & 0x7f) === byte) continue;
    const hint = byte === 0xf0 || byte === 0xf7 ? " (without the F0 and F7 around it)" : "";
    checkInteger(action, `data[${index}]${hint}`, byte, 0, 127);
  }
}

/**
 * Throws unless `message` is a well-formed message, and gives its layout. A message is a plain
 * object, so one made by a spread or a literal has passed no constructor.
 */
export function checkMessage(verb: string, message: Message): Layout {
  const found = BY_TYPE.get(message?.type);
  if (found === undefined) {
    const received = typeof message?.type === "string"
      ? `type ${show(message.type)}`
      : show(message);
    throw new TypeError(`Cannot ${verb} a value that is no MIDI message: received ${received}`);
  }
  for (const { name, min, max } of found.fields) {
    const value = fieldOf(message, name);
    if (Number.isInteger(value) && value >= min && value <= max) continue;
    checkInteger(`${verb} ${found.type}`, name, value, min, max);
  }
  if (message.type === "sysex") {
    const action = `${verb} sysex`;
    checkSysexData(action, checkData(action, message.data));
  }
  return found;
}

/** Notes are most of any song, and this is much quicker than `checkMessage`. */
export function isWellFormedNote(message: { readonly type: string }): boolean {
  if (message.type !== "noteOn" && message.type !== "noteOff") return false;
  const { channel, note, velocity } = message as NoteOn;
  return Number.isInteger(channel) && channel >= 1 && channel <= 16 &&
    Number.isInteger(note) && Number.isInteger(velocity) &&
    Math.min(note, velocity) >= 0 && Math.max(note, velocity) <= 127;
}
