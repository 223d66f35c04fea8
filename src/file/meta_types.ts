/** The frame rates of time code. */
export type FrameRate = 24 | 25 | 29.97 | 30;

/** A meta event that holds text. */
export interface TextMeta {
  /** Tells the message apart. */
  readonly type:
    | "text"
    | "copyright"
    | "trackName"
    | "instrumentName"
    | "lyric"
    | "marker"
    | "cuePoint"
    | "programName"
    | "deviceName";
  /** As the file has it, control characters included. */
  readonly text: string;
  /**
   * What the file held, where that was not UTF-8. These bytes are written back for as long as they
   * still spell `text`; any other text is written as UTF-8.
   */
  readonly original?: { readonly encoding: string; readonly bytes: Uint8Array };
}

/** Numbers a sequence or a pattern. */
export interface SequenceNumberMeta {
  /** Tells the message apart. */
  readonly type: "sequenceNumber";
  /** 0 to 65535. Left out, the place of the track in the file is its number. */
  readonly number?: number;
}

/** Says which channel the following meta and SysEx events belong to. */
export interface ChannelPrefixMeta {
  /** Tells the message apart. */
  readonly type: "channelPrefix";
  /** 1 to 16. */
  readonly channel: number;
}

/** Says which of several outputs a track was made for. */
export interface MidiPortMeta {
  /** Tells the message apart. */
  readonly type: "midiPort";
  /** 0 to 255. */
  readonly port: number;
}

/** Ends a track, which may be later than its last note. */
export interface EndOfTrackMeta {
  /** Tells the message apart. */
  readonly type: "endOfTrack";
}

/** Sets the tempo of all tracks. */
export interface TempoMeta {
  /** Tells the message apart. */
  readonly type: "tempo";
  /** 1 to 16777215; 500000 is 120 beats a minute. */
  readonly microsecondsPerQuarter: number;
}

/** The time code at which a track is meant to start. It does not move the track's events. */
export interface SmpteOffsetMeta {
  /** Tells the message apart. */
  readonly type: "smpteOffset";
  /** The frame rate. */
  readonly framesPerSecond: FrameRate;
  /** 0 to 23. */
  readonly hours: number;
  /** 0 to 59. */
  readonly minutes: number;
  /** 0 to 59. */
  readonly seconds: number;
  /** 0 to 29. */
  readonly frames: number;
  /** Hundredths of a frame, 0 to 99. */
  readonly subframes: number;
}

/** Sets the metre. */
export interface TimeSignatureMeta {
  /** Tells the message apart. */
  readonly type: "timeSignature";
  /** 1 to 255. */
  readonly numerator: number;
  /** As it is printed: a power of two from 1 to 32768. */
  readonly denominator: number;
  /** Clock pulses from one click of the metronome to the next, 0 to 255; 24 is a quarter note. */
  readonly clocksPerClick: number;
  /** Printed 32nd notes in 24 pulses, 0 to 255; nearly always 8. */
  readonly thirtySecondsPerQuarter: number;
}

/** Sets the key. */
export interface KeySignatureMeta {
  /** Tells the message apart. */
  readonly type: "keySignature";
  /** -7 to 7; flats are negative. */
  readonly sharps: number;
  /** Whether the key is minor. */
  readonly minor: boolean;
}

/** Private data of the program that made the file. */
export interface SequencerSpecificMeta {
  /** Tells the message apart. */
  readonly type: "sequencerSpecific";
  /** A manufacturer's ID, then anything. */
  readonly data: Uint8Array;
}

/** A meta event of an unknown type, or of a known one with a wrong length or value. */
export interface UnknownMeta {
  /** Tells the message apart. */
  readonly type: "unknownMeta";
  /** The byte after FF. */
  readonly metaType: number;
  /** The bytes after the length. */
  readonly data: Uint8Array;
}

/** A message that only files have, and that is never sent to a device. */
export type MetaMessage =
  | TextMeta
  | SequenceNumberMeta
  | ChannelPrefixMeta
  | MidiPortMeta
  | EndOfTrackMeta
  | TempoMeta
  | SmpteOffsetMeta
  | TimeSignatureMeta
  | KeySignatureMeta
  | SequencerSpecificMeta
  | UnknownMeta;
