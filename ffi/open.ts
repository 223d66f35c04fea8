import { checkOptions, show } from "../src/message/check.ts";
import { MidiSystem } from "../src/port/system.ts";
import { chooseBackend } from "./backend/choose.ts";
import { RtMidiDriver } from "./driver.ts";
import { APIS, type RtMidiApi } from "./native/apis.ts";
import { loadLibrary } from "./native/library.ts";
import { RealTimeThread } from "./thread/host.ts";
import { inTurn } from "./turns.ts";

/** Options of {@linkcode openRtMidi}. */
export interface RtMidiOptions {
  /** The default is the first that really works. */
  readonly api?: RtMidiApi;
  /** The path of RtMidi. The default is `TACTUS_RTMIDI_PATH`, or else the system's usual places. */
  readonly library?: string;
  /** What other programs see this one as: 1 to 56 bytes, no colon. The default is `"Tactus"`. */
  readonly clientName?: string;
  /**
   * On SIGINT, SIGTERM and SIGHUP, ends the notes and exits. Leave it off if the script handles
   * these signals itself: `Deno.exit()` in its handler ends the notes too.
   */
  readonly exitOnSignal?: boolean;
}

/** A `MidiSystem` on RtMidi. */
export interface RtMidiSystem extends MidiSystem {
  /** The API in use. */
  readonly api: RtMidiApi;
  /** The RtMidi in use: the path or file name that it was loaded by, and its version. */
  readonly library: { readonly path: string; readonly version: string };
}

function checkChoices({ api, library, clientName }: RtMidiOptions): void {
  const refuse = (name: string, expected: string, value: unknown): never => {
    throw new (typeof value === "string" ? RangeError : TypeError)(
      `Cannot open RtMidi as ${name} must be ${expected}: received ${show(value)}`,
    );
  };
  if (api !== undefined && !Object.hasOwn(APIS, api)) {
    refuse("api", `one of ${Object.keys(APIS).sort().join(", ")}`, api);
  }
  if (library !== undefined && (typeof library !== "string" || !/^[^\0]+$/.test(library))) {
    refuse("library", "a path", library);
  }
  // ALSA and JACK take 63 bytes, and we add to the name. A colon parts client from port.
  const isName = typeof clientName === "string" && /^[^\0:]+$/.test(clientName) &&
    new TextEncoder().encode(clientName).length <= 56;
  if (clientName !== undefined && !isName) {
    refuse("clientName", "1 to 56 bytes without a colon", clientName);
  }
}

/**
 * Opens the computer's MIDI ports, and starts the real-time thread that serves them. Rejects, with
 * the way out, if RtMidi, a permission or a working API is missing.
 */
export async function openRtMidi(options: RtMidiOptions = {}): Promise<RtMidiSystem> {
  if (typeof Deno === "undefined") throw new Error("Cannot open RtMidi as that needs Deno");
  checkOptions("open RtMidi", options);
  checkChoices(options);
  const { clientName = "Tactus", exitOnSignal = false } = options;
  const library = loadLibrary(options.library);
  return await inTurn(async () => {
    let chosen;
    try {
      chosen = await chooseBackend(library, options.api, clientName);
      const thread = await RealTimeThread.start(library.path);
      const driver = new RtMidiDriver({ ...chosen, library, thread, clientName, exitOnSignal });
      const { path, version } = library;
      return Object.assign(new MidiSystem(driver), { api: chosen.api, library: { path, version } });
    } catch (error) {
      chosen?.backend.close();
      library.close();
      throw error;
    }
  });
}
