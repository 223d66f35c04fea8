import {
  badNumber,
  checkBoolean,
  checkChannel,
  checkData,
  checkInteger,
} from "../message/check.ts";
import type { FrameRate, MetaMessage, TextMeta, UnknownMeta } from "./meta_types.ts";
import { TEXT_TYPES, textBytes } from "./text.ts";

/** In the order of their two-bit code in time code. */
export const FRAME_RATES: readonly FrameRate[] = [24, 25, 29.97, 30];

/** The bytes that follow FF, but for those of text. */
export const META = {
  sequenceNumber: 0x00,
  channelPrefix: 0x20,
  midiPort: 0x21,
  endOfTrack: 0x2f,
  tempo: 0x51,
  smpteOffset: 0x54,
  timeSignature: 0x58,
  keySignature: 0x59,
  sequencerSpecific: 0x7f,
} as const;

const META_TYPES = new Set<string>([...Object.keys(META), ...TEXT_TYPES, "unknownMeta"]);

/** Reads any meta event but text. A tempo of zero is given as it is. */
export function decodeMeta(metaType: number, data: Uint8Array): MetaMessage {
  const { length, 0: a, 1: b, 2: c, 3: d, 4: e } = data;
  switch (metaType) {
    case META.sequenceNumber:
      if (length === 0) return { type: "sequenceNumber" };
      if (length === 2) return { type: "sequenceNumber", number: a << 8 | b };
      break;
    case META.channelPrefix:
      if (length === 1 && a < 16) return { type: "channelPrefix", channel: a + 1 };
      break;
    case META.midiPort:
      if (length === 1) return { type: "midiPort", port: a };
      break;
    case META.endOfTrack:
      return { type: "endOfTrack" };
    case META.tempo:
      if (length === 3) return { type: "tempo", microsecondsPerQuarter: a << 16 | b << 8 | c };
      break;
    case META.smpteOffset: {
      if (length !== 5 || a > 0x7f || (a & 0x1f) > 23 || b > 59 || c > 59 || d > 29 || e > 99) {
        break;
      }
      const time = { hours: a & 0x1f, minutes: b, seconds: c, frames: d, subframes: e };
      return { type: "smpteOffset", framesPerSecond: FRAME_RATES[a >> 5], ...time };
    }
    case META.timeSignature:
      if (length !== 4 || a === 0 || b > 15) break;
      return {
        type: "timeSignature",
        numerator: a,
        denominator: 1 << b,
        clocksPerClick: c,
        thirtySecondsPerQuarter: d,
      };
    case META.keySignature: {
      const sharps = a << 24 >> 24;
      if (length !== 2 || Math.abs(sharps) > 7 || b > 1) break;
      return { type: "keySignature", sharps, minor: b === 1 };
    }
    case META.sequencerSpecific:
      return { type: "sequencerSpecific", data };
  }
  return { type: "unknownMeta", metaType, data };
}

/** The two-bit code of a frame rate. */
export function frameRateCode(action: string, rate: FrameRate): number {
  if (FRAME_RATES.includes(rate)) return FRAME_RATES.indexOf(rate);
  throw badNumber(action, "framesPerSecond", "24, 25, 29.97 or 30", rate);
}

function fieldBytes(
  action: string,
  message: Exclude<MetaMessage, TextMeta | UnknownMeta>,
): ArrayLike<number> {
  const field = (name: string, min: number, max: number): number =>
    checkInteger(action, name, Reflect.get(message, name), min, max);
  switch (message.type) {
    case "sequenceNumber":
      if (message.number === undefined) return [];
      return [field("number", 0, 0xffff) >> 8, message.number & 0xff];
    case "channelPrefix":
      return [checkChannel(action, message.channel) - 1];
    case "midiPort":
      return [field("port", 0, 255)];
    case "endOfTrack":
      return [];
    case "tempo": {
      const tempo = field("microsecondsPerQuarter", 1, 0xffffff);
      return [tempo >> 16, tempo >> 8 & 0xff, tempo & 0xff];
    }
    case "smpteOffset":
      return [
        frameRateCode(action, message.framesPerSecond) << 5 | field("hours", 0, 23),
        field("minutes", 0, 59),
        field("seconds", 0, 59),
        field("frames", 0, 29),
        field("subframes", 0, 99),
      ];
    case "timeSignature": {
      const power = 31 - Math.clz32(field("denominator", 1, 32768));
      if (1 << power !== message.denominator) {
        throw badNumber(action, "denominator", "a power of two", message.denominator);
      }
      const clicks = [field("clocksPerClick", 0, 255), field("thirtySecondsPerQuarter", 0, 255)];
      return [field("numerator", 1, 255), power, ...clicks];
    }
    case "keySignature": {
      const minor = checkBoolean(action, "minor", message.minor);
      return [field("sharps", -7, 7) & 0xff, +minor];
    }
    case "sequencerSpecific":
      return checkData(action, message.data);
  }
}

function isText(message: { readonly type: string }): message is TextMeta {
  return (TEXT_TYPES as readonly string[]).includes(message.type);
}

/** Whether a message is a meta event, which only files have. */
export function isMetaMessage(message: { readonly type: string }): message is MetaMessage {
  return META_TYPES.has(message.type);
}

/** Checks a meta event, and gives its type byte and its data. */
export function encodeMeta(verb: string, message: MetaMessage): [number, ArrayLike<number>] {
  const action = `${verb} ${message.type}`;
  if (isText(message)) return [TEXT_TYPES.indexOf(message.type) + 1, textBytes(action, message)];
  if (message.type !== "unknownMeta") return [META[message.type], fieldBytes(action, message)];
  const metaType = checkInteger(action, "metaType", message.metaType, 0, 255);
  const { type } = decodeMeta(metaType, checkData(action, message.data));
  // As bytes, these two would end the track early or slip past the tempo map.
  if (type === "endOfTrack" || type === "tempo") {
    throw new RangeError(`Cannot ${action} as its bytes are a known event: use type "${type}"`);
  }
  return [metaType, message.data];
}
