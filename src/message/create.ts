import { badNumber, show } from "./check.ts";
import { noteNumber } from "./note_name.ts";
import { checkMessage, checkSysexData } from "./table.ts";
import type {
  ChannelPressure,
  ControlChange,
  Message,
  NoteOff,
  NoteOn,
  PitchBend,
  PolyPressure,
  ProgramChange,
  QuarterFrame,
  SongPosition,
  SongSelect,
  StatusMessage,
  Sysex,
} from "./types.ts";

function checked<Made extends Message>(message: Made): Made {
  checkMessage("create", message);
  return message;
}

function toNote(type: string, note: number | string): number {
  const number = typeof note === "string" ? noteNumber(note) : note;
  if (number !== undefined || typeof note !== "string") return number as number;
  throw new RangeError(
    `Cannot create ${type} as note must be 0 to 127 or a name from "C-1" to "G9": ` +
      `received ${show(note)}`,
  );
}

/**
 * Starts a note, given by number or by name.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn } from "@tactus/midi";
 *
 * assertEquals(noteOn(1, "C4", 100), { type: "noteOn", channel: 1, note: 60, velocity: 100 });
 * ```
 */
export function noteOn(channel: number, note: number | string, velocity = 64): NoteOn {
  return checked({ type: "noteOn", channel, note: toNote("noteOn", note), velocity });
}

/** Ends a note, given by number or by name. */
export function noteOff(channel: number, note: number | string, velocity = 64): NoteOff {
  return checked({ type: "noteOff", channel, note: toNote("noteOff", note), velocity });
}

/** Sets the pressure on one key, given by number or by name. */
export function polyPressure(
  channel: number,
  note: number | string,
  pressure: number,
): PolyPressure {
  return checked({ type: "polyPressure", channel, note: toNote("polyPressure", note), pressure });
}

/** Sets a controller. {@linkcode Controller} has the standard numbers. */
export function controlChange(channel: number, controller: number, value: number): ControlChange {
  return checked({ type: "controlChange", channel, controller, value });
}

/** Selects a program, 0 to 127. */
export function programChange(channel: number, program: number): ProgramChange {
  return checked({ type: "programChange", channel, program });
}

/** Sets the pressure on all keys of a channel. */
export function channelPressure(channel: number, pressure: number): ChannelPressure {
  return checked({ type: "channelPressure", channel, pressure });
}

/** Bends a channel by -8192 to 8191. */
export function pitchBend(channel: number, value: number): PitchBend {
  // Rounding a small negative bend gives -0, which would not equal what comes off the wire.
  return checked({ type: "pitchBend", channel, value: value === 0 ? 0 : value });
}

/** Bends a channel by -1 to 1. The scale is symmetric, so -1 gives -8191. */
export function pitchBendFromFloat(channel: number, amount: number): PitchBend {
  if (typeof amount !== "number" || !(Math.abs(amount) <= 1)) {
    throw badNumber("create pitchBend", "amount", "-1 to 1", amount);
  }
  return pitchBend(channel, Math.sign(amount) * Math.round(Math.abs(amount) * 8191));
}

/** A System Exclusive message with a copy of `data`, the bytes between F0 and F7. */
export function sysex(data: Uint8Array | readonly number[]): Sysex {
  if (!Array.isArray(data) && !(data instanceof Uint8Array)) {
    throw new TypeError(`Cannot create sysex as data must be bytes: received ${show(data)}`);
  }
  checkSysexData("create sysex", data);
  return { type: "sysex", data: new Uint8Array(data) };
}

/** One nibble (0 to 15) of a MIDI Time Code position, which comes in pieces 0 to 7. */
export function quarterFrame(piece: number, value: number): QuarterFrame {
  return checked({ type: "quarterFrame", piece, value });
}

/** Moves a sequencer to a position, in sixteenth notes from the start. */
export function songPosition(position: number): SongPosition {
  return checked({ type: "songPosition", position });
}

/** Selects a song, 0 to 127. */
export function songSelect(song: number): SongSelect {
  return checked({ type: "songSelect", song });
}

/** Asks analogue synthesizers to tune themselves. */
export function tuneRequest(): StatusMessage<"tuneRequest"> {
  return { type: "tuneRequest" };
}

/** One pulse of the beat clock, of which a quarter note has 24. */
export function timingClock(): StatusMessage<"timingClock"> {
  return { type: "timingClock" };
}

/** Starts a sequencer from the beginning. */
export function songStart(): StatusMessage<"songStart"> {
  return { type: "songStart" };
}

/** Starts a sequencer from where it stands. */
export function songContinue(): StatusMessage<"songContinue"> {
  return { type: "songContinue" };
}

/** Stops a sequencer. */
export function songStop(): StatusMessage<"songStop"> {
  return { type: "songStop" };
}

/** Tells a receiver that the connection is alive; it then expects a message every 300 ms. */
export function activeSensing(): StatusMessage<"activeSensing"> {
  return { type: "activeSensing" };
}

/** Returns a receiver to its state at power-on. */
export function systemReset(): StatusMessage<"systemReset"> {
  return { type: "systemReset" };
}
