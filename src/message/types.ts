/** Starts a note. With velocity 0 it ends one. */
export interface NoteOn {
  /** Tells the message apart. */
  readonly type: "noteOn";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127; middle C is 60. */
  readonly note: number;
  /** 0 to 127. */
  readonly velocity: number;
}

/** Ends a note. */
export interface NoteOff {
  /** Tells the message apart. */
  readonly type: "noteOff";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127; middle C is 60. */
  readonly note: number;
  /** How fast the key was released, 0 to 127. */
  readonly velocity: number;
}

/** Pressure on one held key. */
export interface PolyPressure {
  /** Tells the message apart. */
  readonly type: "polyPressure";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127. */
  readonly note: number;
  /** 0 to 127. */
  readonly pressure: number;
}

/** Sets a controller. Controllers 120 to 127 are the channel mode messages. */
export interface ControlChange {
  /** Tells the message apart. */
  readonly type: "controlChange";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127. */
  readonly controller: number;
  /** 0 to 127. */
  readonly value: number;
}

/** Selects a sound. */
export interface ProgramChange {
  /** Tells the message apart. */
  readonly type: "programChange";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127, as on the wire: many manuals count from 1. */
  readonly program: number;
}

/** Pressure on all held keys of a channel. */
export interface ChannelPressure {
  /** Tells the message apart. */
  readonly type: "channelPressure";
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127. */
  readonly pressure: number;
}

/** Bends the pitch of a channel. */
export interface PitchBend {
  /** Tells the message apart. */
  readonly type: "pitchBend";
  /** 1 to 16. */
  readonly channel: number;
  /** -8192 to 8191; 0 is the centre. */
  readonly value: number;
}

/** A System Exclusive message. */
export interface Sysex {
  /** Tells the message apart. */
  readonly type: "sysex";
  /** The bytes between F0 and F7, each 0 to 127. */
  readonly data: Uint8Array;
}

/** One eighth of a MIDI Time Code position. */
export interface QuarterFrame {
  /** Tells the message apart. */
  readonly type: "quarterFrame";
  /** Which nibble of the position this is, 0 to 7. */
  readonly piece: number;
  /** The nibble, 0 to 15. */
  readonly value: number;
}

/** Sets where `songContinue` goes on from. */
export interface SongPosition {
  /** Tells the message apart. */
  readonly type: "songPosition";
  /** Sixteenth notes from the start, 0 to 16383. */
  readonly position: number;
}

/** Selects a song or pattern. */
export interface SongSelect {
  /** Tells the message apart. */
  readonly type: "songSelect";
  /** 0 to 127. */
  readonly song: number;
}

/** A system message that is one status byte and nothing else. */
export interface StatusMessage<Type extends string> {
  /** Tells the message apart. */
  readonly type: Type;
}

/** A message addressed to one of the 16 channels. */
export type ChannelMessage =
  | NoteOn
  | NoteOff
  | PolyPressure
  | ControlChange
  | ProgramChange
  | ChannelPressure
  | PitchBend;

/** A message that may stand anywhere in a byte stream, even inside another. */
export type RealTimeMessage =
  | StatusMessage<"timingClock">
  | StatusMessage<"songStart">
  | StatusMessage<"songContinue">
  | StatusMessage<"songStop">
  | StatusMessage<"activeSensing">
  | StatusMessage<"systemReset">;

/** Any MIDI 1.0 message: a plain readonly object, told apart by `type`. */
export type Message =
  | ChannelMessage
  | Sysex
  | QuarterFrame
  | SongPosition
  | SongSelect
  | StatusMessage<"tuneRequest">
  | RealTimeMessage;

/** The `type` of any message. */
export type MessageType = Message["type"];

/** A message with the time and the port at which it arrived. */
export interface MidiEvent<Content = Message> {
  /** What arrived. */
  readonly message: Content;
  /** Milliseconds on `clock.now()`. */
  readonly time: number;
  /** The name of the port. */
  readonly port: string;
}
