import type { MessageType, MetaMessage, SysexEscape, SysexStart } from "../../mod.ts";

// As objects, these fail to compile when the library gains a type.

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
