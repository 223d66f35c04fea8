import { Buffer } from "node:buffer";
import { encode, formatHex, timeSignature } from "@tactus/midi";
import { readMessages } from "../../cli/input/messages.ts";
import { identify } from "../../cli/input/source.ts";

export const FAULTS = `${import.meta.dirname}/faults`;

/** Text or bytes as the command sees a file that holds them. */
export function sourceOf(content, { isSyx = false, chunkLength = Infinity } = {}) {
  const bytes = Uint8Array.from(Buffer.from(content));
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkLength) yield bytes.slice(at, at + chunkLength);
  }
  return identify("it", chunks(), isSyx);
}

export const toHex = (messages) => messages.map((each) => formatHex(encode(each))).join(", ");

/** What `send` sends for this content, in hex, and its warnings. */
export async function sent(content, options) {
  const notices = [];
  const onNotice = (fault) => notices.push(fault);
  const batches = readMessages(await sourceOf(content, options), { names: {}, onNotice });
  return { hex: toHex((await Array.fromAsync(batches)).flat()), notices };
}

const data = Uint8Array.of(0x41, 0x10, 0xcc, 0x80);

/** A track with each type of event that only files have, and text that looks like other syntax. */
export const EVERY_EVENT = [
  ..."text copyright trackName instrumentName lyric marker cuePoint programName deviceName"
    .split(" ").map((type) => ({ type, text: type })),
  ...["", ' a  "b" # c // d; noteOn \\', "\ufeff①\u200b\u00a0\u2212\x1b[0m\r\n\0", "歌".repeat(900)]
    .map((text) => ({ type: "lyric", text })),
  { type: "lyric", text: "é", original: { encoding: "latin1", bytes: Uint8Array.of(0xe9) } },
  { type: "sequenceNumber" },
  { type: "sequenceNumber", number: 7 },
  { type: "channelPrefix", channel: 16 },
  { type: "midiPort", port: 2 },
  { type: "tempo", microsecondsPerQuarter: 333_333 },
  {
    type: "smpteOffset",
    framesPerSecond: 29.97,
    hours: 1,
    minutes: 2,
    seconds: 3,
    frames: 4,
    subframes: 5,
  },
  timeSignature(6, 8),
  { type: "keySignature", sharps: -7, minor: true },
  { type: "sequencerSpecific", data },
  { type: "unknownMeta", metaType: 96, data: new Uint8Array() },
  { type: "unknownMeta", metaType: 0x59, data },
  { type: "sysexStart", data: Uint8Array.of(0x43, 0x10) },
  { type: "sysexEscape", data: Uint8Array.of(0x20, 0xf7) },
  { type: "sysex", data: new Uint8Array() },
  { type: "songSelect", song: 3 },
  { type: "pitchBend", channel: 1, value: -8192 },
].map((message, index) => ({ tick: index * 7, message }));
