import type { Message } from "../message/types.ts";
import type { FrameRate, MetaMessage } from "./meta_types.ts";

/**
 * An F0 event that is not one well-formed SysEx: the first of several packets, or a message with
 * bytes over 127.
 */
export interface SysexStart {
  /** Tells the message apart. */
  readonly type: "sysexStart";
  /** The bytes after F0, with the closing F7 if there is one. */
  readonly data: Uint8Array;
}

/** An F7 event: a later packet of a SysEx, or any bytes that are to be sent as they are. */
export interface SysexEscape {
  /** Tells the message apart. */
  readonly type: "sysexEscape";
  /** The bytes, with the closing F7 if this is a last packet. */
  readonly data: Uint8Array;
}

/** Anything that a track can hold. */
export type FileMessage = Message | MetaMessage | SysexStart | SysexEscape;

/** A message at its place in a track. */
export interface TrackEvent {
  /** Ticks from the start of the track: a whole number, 0 or more. */
  readonly tick: number;
  /** What happens there. */
  readonly message: FileMessage;
}

/** Ticks as fractions of a second, whatever the tempo. */
export interface SmpteDivision {
  /** The frame rate. What a file stores as 29 is 29.97. */
  readonly framesPerSecond: FrameRate;
  /** 1 to 255. */
  readonly ticksPerFrame: number;
}

/** A Standard MIDI File, as plain data that can be written as a literal. */
export interface MidiFile {
  /** 0 for one track, 1 for tracks that play together, 2 for tracks that follow each other. */
  readonly format: 0 | 1 | 2;
  /** Ticks in a quarter note, 1 to 32767, or a division by time code. */
  readonly division: number | SmpteDivision;
  /** The events of each track. They count in order of tick, and as given where ticks are equal. */
  readonly tracks: readonly (readonly TrackEvent[])[];
}

/** A file that was read. Each track is in order of tick, and ends with `endOfTrack`. */
export interface ParsedMidiFile extends MidiFile {
  /** What had to be repaired, and any doubt about the encoding of its text. */
  readonly warnings: readonly MidiFileWarning[];
}

/** One repair that was made while a file was read, or a doubt about its text. */
export interface MidiFileWarning {
  /** The kind of fault. */
  readonly kind:
    | "header"
    | "trackCount"
    | "trackLength"
    | "endOfTrack"
    | "cutOff"
    | "strayBytes"
    | "systemMessage"
    | "sysexLength"
    | "dataByte"
    | "deltaTime"
    | "zeroTempo"
    | "textEncoding"
    | "tooManyWarnings";
  /** The index in `tracks`, or `undefined` for a fault outside the tracks. */
  readonly track: number | undefined;
  /** Bytes from the start of the input. */
  readonly offset: number;
  /** What was found and what was done, in words. */
  readonly description: string;
}
