import { show } from "../src/message/check.ts";
import { MidiError } from "../src/message/midi_error.ts";
import type { RtMidiApi } from "./rtmidi/api.ts";
import { APIS } from "./rtmidi/choose.ts";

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

export function checkRuntime(action: string): void {
  if (typeof Deno !== "undefined") return;
  throw new MidiError("notSupported", `Cannot ${action} as that needs Deno`);
}

export function checkChoices(action: string, { api, library, clientName }: RtMidiOptions): void {
  const refuse = (name: string, expected: string, value: unknown): never => {
    throw new (typeof value === "string" ? RangeError : TypeError)(
      `Cannot ${action} as ${name} must be ${expected}: received ${show(value)}`,
    );
  };
  const names = APIS.map(({ name }) => name).sort();
  if (api !== undefined && !names.includes(api)) refuse("api", `one of ${names.join(", ")}`, api);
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
