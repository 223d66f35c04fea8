import { checkOptions } from "../src/message/check.ts";
import type { MidiSystem } from "../src/system/midi_system.ts";
import { type ExitOptions, startNativeSystem } from "./native_system.ts";
import { checkChoices, checkRuntime, type RtMidiOptions } from "./options.ts";
import type { RtMidiApi } from "./rtmidi/api.ts";
import { chooseApi } from "./rtmidi/choose.ts";
import { loadLibrary } from "./rtmidi/library.ts";

/** A `MidiSystem` on RtMidi. */
export interface RtMidiSystem extends MidiSystem {
  /** The API in use. */
  readonly api: RtMidiApi;
  /** The RtMidi in use: the path or file name that it was loaded by, and its version. */
  readonly library: { readonly path: string; readonly version: string };
}

/**
 * Opens the computer's MIDI ports through RtMidi, also on Windows. Unlike `openMidi`, it leaves
 * signals alone unless `exitOnSignal` is set.
 */
export async function openRtMidi(options: RtMidiOptions = {}): Promise<RtMidiSystem> {
  checkRuntime("open RtMidi");
  checkOptions("open RtMidi", options);
  checkChoices("open RtMidi", options);
  return await startRtMidi(options, { exitOnSignal: Boolean(options.exitOnSignal) });
}

/** Takes options that have been checked. */
export async function startRtMidi(
  options: RtMidiOptions,
  exit: ExitOptions,
): Promise<RtMidiSystem> {
  const { api, clientName = "Tactus" } = options;
  const library = loadLibrary(options.library);
  const { midi, backend } = await startNativeSystem(
    (wakeToken) =>
      chooseApi(api, { library, clientName, wakeToken }).catch((error) => {
        library.close();
        throw error;
      }),
    exit,
  );
  const { path, version } = library;
  return Object.assign(midi, {
    api: backend.api.name,
    library: { path, version },
    server: backend.server,
  });
}
