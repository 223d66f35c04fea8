import { type Clock, systemClock } from "../../clock/clock.ts";
import { checkBoolean, checkKnownOptions, show } from "../../message/check.ts";
import { MidiError } from "../../message/midi_error.ts";
import type { MidiSystem } from "../../system/midi_system.ts";
import { clockOf } from "../api/access.ts";
import { WebMidiDriver } from "./driver.ts";
import { PageClock } from "./page_clock.ts";
import { PageSystem } from "./page_system.ts";
import { requestAccess, type WebMidiAccess } from "./request_access.ts";

/** Options of {@linkcode openWebMidi}. */
export interface WebMidiOptions {
  /** Asks for the right to send and receive SysEx. The default is `false`. */
  readonly sysex?: boolean;
  /** A `MIDIAccess` that you have already. Without one, the browser is asked. */
  readonly access?: WebMidiAccess;
}

const ACTION = "open Web MIDI";

/**
 * Opens a MIDI system on the browser's ports. The browser may ask the user first. It rejects with
 * a `MidiError` whose code is `"permissionDenied"`, `"notSupported"` or `"backendUnavailable"`.
 */
export async function openWebMidi(options: WebMidiOptions = {}): Promise<MidiSystem> {
  checkKnownOptions(ACTION, options, ["sysex", "access"]);
  const sysex = checkBoolean(ACTION, "sysex", options.sysex ?? false);
  const access = options.access === undefined ? await requestAccess(sysex) : options.access;
  if (typeof access?.inputs?.values !== "function" || !("addEventListener" in access)) {
    throw new TypeError(
      `Cannot ${ACTION} as access must be a MIDIAccess: received ${show(access)}`,
    );
  }
  if (sysex && !access.sysexEnabled) {
    const text = `Cannot ${ACTION} with SysEx as the access was requested without { sysex: true }`;
    throw new MidiError("permissionDenied", text);
  }
  const clock = clockFor(access);
  const midi = new PageSystem(new WebMidiDriver(access, clock), clock);
  await midi.listInputs();
  return midi;
}

/** Timestamps are on `performance.now()`, unless Tactus made the access on another clock. */
function clockFor(access: WebMidiAccess): Clock {
  const clock = clockOf(access) ?? systemClock;
  const isRealTime = clock === systemClock || clock instanceof PageClock;
  return isRealTime && "document" in globalThis ? new PageClock() : clock;
}
