import { isMainThread } from "node:worker_threads";
import { checkBoolean, checkFunction, checkKnownOptions } from "../src/message/check.ts";
import { MidiError } from "../src/message/midi_error.ts";
import type { MidiSystem } from "../src/system/midi_system.ts";
import { startNativeSystem } from "./native_system.ts";
import { startRtMidi } from "./open_rtmidi.ts";
import { checkChoices, checkRuntime, type RtMidiOptions } from "./options.ts";
import type { RtMidiApi } from "./rtmidi/api.ts";
import { APIS } from "./rtmidi/choose.ts";
import { pathFromEnvironment } from "./rtmidi/library.ts";
import { hasWinMm, WinMmHost } from "./winmm/host.ts";

/** Options of {@linkcode openMidi}. */
export interface OpenMidiOptions extends RtMidiOptions {
  /**
   * On Ctrl-C, SIGTERM and SIGHUP, ends the notes, awaits `beforeExit`, and exits. A second signal
   * exits at once. It is on by default, except in a worker. Turn it off if the script handles these
   * signals itself: `Deno.exit()` in its handler ends the notes too.
   */
  readonly exitOnSignal?: boolean;
  /**
   * Saves the script's work after a signal. Ports still work, but no new note sounds. It is not
   * called without `exitOnSignal`, nor when the script ends in any other way.
   */
  readonly beforeExit?: () => unknown;
}

/** A `MidiSystem` on the computer's ports. */
export interface NativeMidiSystem extends MidiSystem {
  /** The API in use. */
  readonly api: RtMidiApi;
  /** The RtMidi in use, if any: the path or file name that it was loaded by, and its version. */
  readonly library?: { readonly path: string; readonly version: string };
  /** Where PipeWire stands in for JACK, its name and version, such as `"PipeWire 1.0.5"`. */
  readonly server?: string;
}

const OPTIONS = ["api", "library", "clientName", "exitOnSignal", "beforeExit"];

/** Spares a Windows user the installing of an RtMidi that would not help. */
function checkApiExists(api: RtMidiApi | undefined): void {
  const { onlyOn = "windows" } = APIS.find(({ name }) => name === api) ?? {};
  if (Deno.build.os !== "windows" || onlyOn === "windows") return;
  const text = `Cannot open MIDI as Windows has no ${api}: ask for winmm, or for no API`;
  throw new MidiError("backendUnavailable", text);
}

/**
 * Opens the computer's MIDI ports, and starts the real-time thread that serves them. It uses RtMidi,
 * but on Windows the system's own WinMM, unless `library` or `TACTUS_RTMIDI_PATH` names an RtMidi.
 * Rejects with a `MidiError` that names the way out if a library, a permission or a working API is
 * missing.
 */
export async function openMidi(options: OpenMidiOptions = {}): Promise<NativeMidiSystem> {
  const action = "open MIDI";
  checkRuntime(action);
  checkKnownOptions(action, options, OPTIONS);
  checkChoices(action, options);
  // A worker cannot end the process, so its listener would only swallow the signal.
  const { exitOnSignal = isMainThread, beforeExit } = options;
  checkBoolean(action, "exitOnSignal", exitOnSignal);
  if (beforeExit !== undefined) checkFunction(action, "beforeExit", beforeExit);
  const exit = { exitOnSignal, beforeExit, stopsSenders: true };
  const namesRtMidi = (options.library ?? pathFromEnvironment()) !== undefined;
  if (!namesRtMidi) checkApiExists(options.api);
  if (namesRtMidi || !hasWinMm(options.api)) return await startRtMidi(options, exit);
  const { midi, backend } = await startNativeSystem(
    (wakeToken) => Promise.resolve(new WinMmHost(wakeToken)),
    exit,
  );
  return Object.assign(midi, { api: backend.api });
}
