// MIDI 2.0 channel messages to the two words of their packet, and back.
import { checkBoolean, checkChannel, checkInteger } from "../message/check.ts";
import type { Midi2Message } from "./types.ts";

/** By the status nibble. 7 is undefined. */
const TYPES: readonly (Midi2Message["type"] | undefined)[] = [
  ...["midi2PerNoteRegistered", "midi2PerNoteAssignable", "midi2Rpn", "midi2Nrpn"] as const,
  ...["midi2RelativeRpn", "midi2RelativeNrpn", "midi2PerNotePitchBend", undefined] as const,
  ...["midi2NoteOff", "midi2NoteOn", "midi2PolyPressure", "midi2ControlChange"] as const,
  ...["midi2ProgramChange", "midi2ChannelPressure", "midi2PitchBend"] as const,
  "midi2PerNoteManagement",
];
const CENTRE = 2 ** 31;
const BANK_IS_VALID = 1;
const DETACH = 2;
const RESET = 1;

export function isMidi2Message(message: { readonly type: string }): message is Midi2Message {
  return message?.type !== undefined && TYPES.includes(message.type as Midi2Message["type"]);
}

/** A 14-bit number as two bytes of 7 bits. */
export function spread14(number: number): number {
  return number >> 7 << 8 | number & 0x7f;
}

function join14(bytes: number): number {
  return (bytes >> 8 & 0x7f) << 7 | bytes & 0x7f;
}

/** Checks a message, and gives its two words without the packet's type and group. */
export function packMidi2(message: Midi2Message): [number, number] {
  const action = `encode ${message.type}`;
  const status = TYPES.indexOf(message.type) << 4 | checkChannel(action, message.channel) - 1;
  const [index, data] = packFields(action, message);
  return [status << 16 | index, data >>> 0];
}

function packFields(action: string, message: Midi2Message): [index: number, data: number] {
  const fields = message as unknown as Record<string, unknown>;
  const unsigned = (name: string, bits: number): number =>
    checkInteger(action, name, fields[name], 0, 2 ** bits - 1);
  const optional = (name: string, bits: number): number =>
    fields[name] === undefined ? 0 : unsigned(name, bits);
  const signed = (name: string): number =>
    checkInteger(action, name, fields[name], -CENTRE, CENTRE - 1);
  const flag = (name: string, bit: number): number =>
    checkBoolean(action, name, fields[name]) ? bit : 0;
  const note = (): number => unsigned("note", 7) << 8;

  switch (message.type) {
    case "midi2NoteOn":
    case "midi2NoteOff":
      return [
        note() | optional("attributeType", 8),
        unsigned("velocity", 16) << 16 | optional("attribute", 16),
      ];
    case "midi2PolyPressure":
      return [note(), unsigned("pressure", 32)];
    case "midi2ControlChange":
      return [unsigned("controller", 7) << 8, unsigned("value", 32)];
    case "midi2ProgramChange":
      return [
        message.bank === undefined ? 0 : BANK_IS_VALID,
        unsigned("program", 7) << 24 | spread14(optional("bank", 14)),
      ];
    case "midi2ChannelPressure":
      return [0, unsigned("pressure", 32)];
    case "midi2PitchBend":
      return [0, signed("value") + CENTRE];
    case "midi2Rpn":
    case "midi2Nrpn":
      return [spread14(unsigned("number", 14)), unsigned("value", 32)];
    case "midi2RelativeRpn":
    case "midi2RelativeNrpn":
      return [spread14(unsigned("number", 14)), signed("change")];
    case "midi2PerNotePitchBend":
      return [note(), signed("value") + CENTRE];
    case "midi2PerNoteRegistered":
    case "midi2PerNoteAssignable":
      return [note() | unsigned("controller", 8), unsigned("value", 32)];
    case "midi2PerNoteManagement":
      return [note() | flag("detach", DETACH) | flag("reset", RESET), 0];
  }
}

/** The message in a packet, if its status is defined. Reserved bits are ignored, as specified. */
export function unpackMidi2(head: number, data: number): Midi2Message | undefined {
  const type = TYPES[head >> 20 & 0x0f];
  const channel = (head >> 16 & 0x0f) + 1;
  const note = head >> 8 & 0x7f;
  switch (type) {
    case "midi2NoteOn":
    case "midi2NoteOff": {
      const message = { type, channel, note, velocity: data >>> 16 };
      const [attributeType, attribute] = [head & 0xff, data & 0xffff];
      return attributeType + attribute === 0 ? message : { ...message, attributeType, attribute };
    }
    case "midi2PolyPressure":
      return { type, channel, note, pressure: data };
    case "midi2ControlChange":
      return { type, channel, controller: note, value: data };
    case "midi2ProgramChange": {
      const message = { type, channel, program: data >> 24 & 0x7f };
      return head & BANK_IS_VALID ? { ...message, bank: join14(data) } : message;
    }
    case "midi2ChannelPressure":
      return { type, channel, pressure: data };
    case "midi2PitchBend":
      return { type, channel, value: data - CENTRE };
    case "midi2Rpn":
    case "midi2Nrpn":
      return { type, channel, number: join14(head), value: data };
    case "midi2RelativeRpn":
    case "midi2RelativeNrpn":
      return { type, channel, number: join14(head), change: data | 0 };
    case "midi2PerNotePitchBend":
      return { type, channel, note, value: data - CENTRE };
    case "midi2PerNoteRegistered":
    case "midi2PerNoteAssignable":
      return { type, channel, note, controller: head & 0xff, value: data };
    case "midi2PerNoteManagement":
      return { type, channel, note, detach: (head & DETACH) !== 0, reset: (head & RESET) !== 0 };
  }
}
