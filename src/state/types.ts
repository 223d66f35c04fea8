/**
 * What a {@linkcode ControllerState} tells its listener. A new value is not included: the listener
 * reads it, and so supplies the fallback.
 *
 * - `controller`: a tracked controller was written; for a pair, the number is that of the MSB
 * - `rpn`, `nrpn`: a tracked parameter was written or stepped
 * - `resetAllControllers`, `allNotesOff`, `allSoundOff`, `localControl`: that message came
 * - `mode`: a mode message came on the base channel; `monoChannels` is the value of the last Mono
 *   On, where 0 means as many as there are voices
 */
export type ControllerStateChange =
  | { readonly type: "controller"; readonly channel: number; readonly controller: number }
  | { readonly type: "rpn" | "nrpn"; readonly channel: number; readonly number: number }
  | {
    readonly type: "resetAllControllers" | "allNotesOff" | "allSoundOff";
    readonly channel: number;
  }
  | { readonly type: "localControl"; readonly channel: number; readonly on: boolean }
  | {
    readonly type: "mode";
    readonly channel: number;
    readonly mode: 1 | 2 | 3 | 4;
    readonly monoChannels: number;
  };

/** Options for a {@linkcode MidiState}. */
export interface MidiStateOptions {
  /** An MSB sets its LSB to 0, as the MIDI specification advises. By default the LSB is kept. */
  readonly msbClearsLsb?: boolean;
}

/** Options for a {@linkcode ControllerState}. */
export interface ControllerStateOptions extends MidiStateOptions {
  /** Tracks every controller and RPN, not only those that were read. The default is `false`. */
  readonly acceptAnyController?: boolean;
  /** Tracks every NRPN, not only those that were read. The default is `false`. */
  readonly acceptAnyNrpn?: boolean;
  /** The channel on which Omni, Mono and Poly count, or `null` for none. The default is 1. */
  readonly baseChannel?: number | null;
  /** Called after each change. It may read and feed the state. */
  readonly onChange?: (change: ControllerStateChange) => void;
}

/** A note that sounds. */
export interface SoundingNote {
  /** 0 to 127. */
  readonly note: number;
  /** The velocity that it started with, 1 to 127. */
  readonly velocity: number;
  /** Whether its key is down. If not, a pedal holds it. */
  readonly held: boolean;
}

/** The lower MPE zone counts up from channel 1, and the upper one down from channel 16. */
export type MpeZoneName = "lower" | "upper";

/** An MPE zone at one moment. */
export interface MpeZone {
  /** Which zone it is. */
  readonly zone: MpeZoneName;
  /** The number of member channels, 1 to 15. */
  readonly members: number;
  /** The channel whose messages act on the whole zone: 1 or 16. */
  readonly masterChannel: number;
  /** The channels that carry single notes, starting next to the master. */
  readonly memberChannels: readonly number[];
  /** The semitones of a full bend on a member channel. */
  readonly bendRange: number;
  /** The semitones of a full bend on the master channel. */
  readonly masterBendRange: number;
}

/** One channel of a {@linkcode MidiState} at one moment. Later messages do not change it. */
export interface ChannelState {
  /** 1 to 16. */
  readonly channel: number;
  /** Whether the channel has had a message since the last reset. */
  readonly used: boolean;
  /** The notes that sound, lowest first. */
  readonly notes: readonly SoundingNote[];
  /** 0 to 127. */
  readonly program: number;
  /** The bank that was selected when the program was, as `msb << 7 | lsb`. */
  readonly bank: number;
  /** -8192 to 8191. */
  readonly bend: number;
  /** How many semitones a full bend is; cents are the fraction. */
  readonly bendRange: number;
  /** Channel pressure, 0 to 127. */
  readonly pressure: number;
  /** The pressure of each key that has one, by note. */
  readonly polyPressures: ReadonlyMap<number, number>;
  /** The controllers that were written, in order, 0 to 127 as on the wire; an LSB stands apart. */
  readonly controllers: ReadonlyMap<number, number>;
  /** The registered parameters that were written, with their 14-bit values. */
  readonly rpns: ReadonlyMap<number, number>;
  /** The non-registered parameters that were written, with their 14-bit values. */
  readonly nrpns: ReadonlyMap<number, number>;
}
