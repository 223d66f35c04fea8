import type { Message } from "../message/types.ts";

/** What every MIDI 2.0 channel message has. */
export interface Midi2ChannelMessage<Type extends string> {
  /** Tells the message apart. */
  readonly type: Type;
  /** 1 to 16. */
  readonly channel: number;
}

/** Starts or ends a note. A start with velocity 0 is still a start. */
export interface Midi2Note extends Midi2ChannelMessage<"midi2NoteOn" | "midi2NoteOff"> {
  /** 0 to 127. */
  readonly note: number;
  /** 16 bits. */
  readonly velocity: number;
  /** What `attribute` means, 0 to 255: 3 is a pitch in 512ths of a semitone. Absent means 0. */
  readonly attributeType?: number;
  /** 16 bits. Absent means 0. */
  readonly attribute?: number;
}

/** Pressure on one held key. */
export interface Midi2PolyPressure extends Midi2ChannelMessage<"midi2PolyPressure"> {
  /** 0 to 127. */
  readonly note: number;
  /** 32 bits. */
  readonly pressure: number;
}

/** Sets a controller. Banks and parameters have messages of their own. */
export interface Midi2ControlChange extends Midi2ChannelMessage<"midi2ControlChange"> {
  /** 0 to 127. */
  readonly controller: number;
  /** 32 bits. */
  readonly value: number;
}

/** Selects a sound, and perhaps its bank. */
export interface Midi2ProgramChange extends Midi2ChannelMessage<"midi2ProgramChange"> {
  /** 0 to 127. */
  readonly program: number;
  /** 0 to 16383, as `msb << 7 | lsb`. Without it, the bank stays. */
  readonly bank?: number;
}

/** Pressure on all held keys of a channel. */
export interface Midi2ChannelPressure extends Midi2ChannelMessage<"midi2ChannelPressure"> {
  /** 32 bits. */
  readonly pressure: number;
}

/** Bends the pitch of a channel. */
export interface Midi2PitchBend extends Midi2ChannelMessage<"midi2PitchBend"> {
  /** 32 bits with a sign; 0 is the centre. */
  readonly value: number;
}

/** Sets a registered or non-registered parameter. */
export interface Midi2Parameter extends Midi2ChannelMessage<"midi2Rpn" | "midi2Nrpn"> {
  /** 0 to 16383, as `bank << 7 | index`. */
  readonly number: number;
  /** 32 bits. */
  readonly value: number;
}

/** Adds to a registered or non-registered parameter. */
export interface Midi2RelativeParameter
  extends Midi2ChannelMessage<"midi2RelativeRpn" | "midi2RelativeNrpn"> {
  /** 0 to 16383, as `bank << 7 | index`. */
  readonly number: number;
  /** 32 bits with a sign. */
  readonly change: number;
}

/** Bends the pitch of one note. */
export interface Midi2PerNotePitchBend extends Midi2ChannelMessage<"midi2PerNotePitchBend"> {
  /** 0 to 127. */
  readonly note: number;
  /** 32 bits with a sign; 0 is the centre. */
  readonly value: number;
}

/** Sets a registered or assignable controller of one note. */
export interface Midi2PerNoteController
  extends Midi2ChannelMessage<"midi2PerNoteRegistered" | "midi2PerNoteAssignable"> {
  /** 0 to 127. */
  readonly note: number;
  /** 0 to 255. */
  readonly controller: number;
  /** 32 bits. */
  readonly value: number;
}

/** Prepares the per-note controllers of a key for its next note. */
export interface Midi2PerNoteManagement extends Midi2ChannelMessage<"midi2PerNoteManagement"> {
  /** 0 to 127. */
  readonly note: number;
  /** Notes that already sound on the key stop following its controllers. */
  readonly detach: boolean;
  /** The key's controllers return to their defaults. */
  readonly reset: boolean;
}

/** Any MIDI 2.0 channel message: a plain readonly object, told apart by `type`. */
export type Midi2Message =
  | Midi2Note
  | Midi2PolyPressure
  | Midi2ControlChange
  | Midi2ProgramChange
  | Midi2ChannelPressure
  | Midi2PitchBend
  | Midi2Parameter
  | Midi2RelativeParameter
  | Midi2PerNotePitchBend
  | Midi2PerNoteController
  | Midi2PerNoteManagement;

/** A message with the group that carried it. */
export interface UmpEvent<Content = Message> {
  /** 1 to 16. */
  readonly group: number;
  /** What the packets said. */
  readonly message: Content;
}

/** Packets that a decoder had to skip. */
export interface UmpProblem {
  /** What was wrong. All the packets of one broken SysEx are one problem. */
  readonly kind:
    | "unknownPacket"
    | "malformedPacket"
    | "incompletePacket"
    | "untranslatable"
    | "straySysex"
    | "unterminatedSysex"
    | "sysexTooLong";
  /** The packet that showed it, counted in words from the first of the stream. */
  readonly offset: number;
  /** The problem in one line, for people. */
  readonly description: string;
}
