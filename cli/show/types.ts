import type { MessageType, MetaMessage, SysexEscape, SysexStart } from "../../mod.ts";

// The lists are the keys of objects, so that the compiler notices a type that they lack.

/** The types of message that can be sent. */
export const MESSAGE_TYPES: readonly string[] = Object.keys(
  {
    noteOn: 0,
    noteOff: 0,
    polyPressure: 0,
    controlChange: 0,
    programChange: 0,
    channelPressure: 0,
    pitchBend: 0,
    sysex: 0,
    quarterFrame: 0,
    songPosition: 0,
    songSelect: 0,
    tuneRequest: 0,
    timingClock: 0,
    songStart: 0,
    songContinue: 0,
    songStop: 0,
    activeSensing: 0,
    systemReset: 0,
  } satisfies Record<MessageType, 0>,
);

/** The types that only files have. */
export const FILE_TYPES: readonly string[] = Object.keys(
  {
    text: 0,
    copyright: 0,
    trackName: 0,
    instrumentName: 0,
    lyric: 0,
    marker: 0,
    cuePoint: 0,
    programName: 0,
    deviceName: 0,
    sequenceNumber: 0,
    channelPrefix: 0,
    midiPort: 0,
    endOfTrack: 0,
    tempo: 0,
    smpteOffset: 0,
    timeSignature: 0,
    keySignature: 0,
    sequencerSpecific: 0,
    unknownMeta: 0,
    sysexStart: 0,
    sysexEscape: 0,
  } satisfies Record<(MetaMessage | SysexStart | SysexEscape)["type"], 0>,
);

/** The words for a value that several control changes make. */
export const ASSEMBLED_WORDS: readonly string[] = ["rpn", "nrpn", "controller"];

/** The words that start a message in typed text. `cc` is not among them, as it is also hex. */
export const MESSAGE_WORDS: readonly string[] = [
  ...MESSAGE_TYPES,
  ...ASSEMBLED_WORDS,
  "on",
  "off",
  "pc",
];

const LOWER_CASE_WORDS = new Set(MESSAGE_WORDS.map((word) => word.toLowerCase()));
const FILE_TYPE_OF = new Map(FILE_TYPES.map((type) => [type.toLowerCase(), type]));

export function isMessageWord(word: string): boolean {
  return LOWER_CASE_WORDS.has(word.toLowerCase());
}

/** The file-only type that a word names, in any letter case. */
export function fileTypeOf(word: string): string | undefined {
  return FILE_TYPE_OF.get(word.toLowerCase());
}
