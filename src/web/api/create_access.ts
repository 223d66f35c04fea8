import { checkBoolean, checkKnownOptions, show } from "../../message/check.ts";
import { MidiSystem } from "../../system/midi_system.ts";
import type * as web from "../types.ts";
import { MIDIAccess, requestAccess } from "./access.ts";
import { MIDIConnectionEvent, MIDIMessageEvent } from "./events.ts";
import { shapeInterface } from "./idl.ts";
import { MIDIInput, MIDIOutput, MIDIPort } from "./port.ts";
import { MIDIInputMap, MIDIOutputMap } from "./port_map.ts";

/** Options of {@linkcode createMidiAccess}. */
export interface MidiAccessOptions {
  /** Lets SysEx be sent and received. The default is `false`, as in a browser. */
  readonly sysex?: boolean;
}

/** The classes of the API, in the shape that Web IDL gives them, by their global names. */
export function interfaces(): [string, unknown][] {
  const classes = {
    MIDIAccess,
    MIDIConnectionEvent,
    MIDIInput,
    MIDIInputMap,
    MIDIMessageEvent,
    MIDIOutput,
    MIDIOutputMap,
    MIDIPort,
  };
  for (const [name, Class] of Object.entries(classes)) shapeInterface(name, Class);
  return Object.entries(classes);
}

/** Throws unless `midi` is a system. A forgotten `await` is the usual cause. */
export function checkSystem(action: string, midi: unknown): void {
  if (midi instanceof MidiSystem) return;
  throw new TypeError(`Cannot ${action} as it needs a MidiSystem: received ${show(midi)}`);
}

/**
 * The Web MIDI API over the ports of `midi`. Its timestamps are on `midi.clock`. It rejects with an
 * `InvalidStateError` if the system is closed or has failed.
 *
 * ```ts
 * import { openLoopback } from "@tactus/midi";
 * import { createMidiAccess } from "@tactus/midi/web";
 *
 * await using midi = await openLoopback();
 * midi.plug("Synth");
 * const access = await createMidiAccess(midi);
 * for (const output of access.outputs.values()) {
 *   await output.open();
 *   output.send([0x90, 60, 100]);
 *   output.send([0x80, 60, 0], performance.now() + 50);
 * }
 * ```
 */
export async function createMidiAccess(
  midi: MidiSystem,
  options: MidiAccessOptions = {},
): Promise<web.MIDIAccess> {
  const action = "create a MIDI access";
  checkSystem(action, midi);
  checkKnownOptions(action, options, ["sysex"]);
  const sysex = checkBoolean(action, "sysex", options.sysex ?? false);
  interfaces();
  try {
    return await requestAccess(midi, sysex);
  } catch (cause) {
    const text = `Cannot ${action}: ${cause instanceof Error ? cause.message : show(cause)}`;
    throw Object.assign(new DOMException(text, "InvalidStateError"), { cause });
  }
}
