import type { DecodeProblem } from "../codec/mod.ts";
import type { Message, MidiEvent, NoteOff, NoteOn } from "../message/types.ts";
import type { ControllerChange, ParameterChange } from "../scan/mod.ts";
import type { Direction } from "./driver.ts";

/** A port is `"disconnected"` while it waits to reconnect. */
export type PortState = "open" | "disconnected" | "closed";

/** A port that can be opened. */
export interface PortInfo {
  /** The name that opens exactly this port. */
  readonly name: string;
  /** Which way messages go. */
  readonly direction: Direction;
}

/** When and where something happened. */
export interface PortEvent {
  /** Milliseconds on `clock.now()`. */
  readonly time: number;
  /** The name of the port. */
  readonly port: string;
}

/** The events of a `MidiSystem`. */
export interface SystemEvents {
  /** A port came. */
  portAdded: PortInfo;
  /** A port went. */
  portRemoved: PortInfo;
  /** A task or listener threw, or a backend failed. Unheard, it goes to `console.error`. */
  error: { readonly error: unknown };
}

/** The events of every open port. */
export interface PortEvents {
  /** The device is gone. Unheard, it is an `error` of the system unless the port reconnects. */
  disconnect: PortEvent & { readonly error: Error };
  /** Closing has begun, by a call or because the device is gone for good. */
  close: PortEvent;
}

/** The events of an `Output`. */
export interface OutputEvents extends PortEvents {
  /** The device is back. `dropped` messages fell due while it was away. */
  reconnect: PortEvent & { readonly dropped: number };
  /** `clear()` or `panic()` cancelled all that was scheduled. */
  clear: PortEvent;
}

/** One event for each type of message. */
export type MessageEvents = { [Each in Message as Each["type"]]: MidiEvent<Each> };

/** The events of an `Input`: these, and one for each type of message. */
export interface InputEvents extends PortEvents, MessageEvents {
  /** Any message. */
  message: MidiEvent;
  /** A `noteOn` with a velocity. */
  noteStart: MidiEvent<NoteOn>;
  /** A `noteOff`, or a `noteOn` with velocity 0. */
  noteEnd: MidiEvent<NoteOn | NoteOff>;
  /** A whole RPN or NRPN change. */
  parameter: MidiEvent<ParameterChange>;
  /** A whole change of a 14-bit controller. */
  controller: MidiEvent<ControllerChange>;
  /** Bytes that were no message. */
  problem: PortEvent & { readonly problem: DecodeProblem };
  /** A buffer was full. Unheard, it is an `error` of the system. */
  overflow: PortEvent & { readonly dropped: number };
  /** The device is back. */
  reconnect: PortEvent;
}
