import { MidiError } from "../../message/midi_error.ts";
import type { MIDIInput, MIDIOutput } from "../types.ts";

/** What `openWebMidi` uses of a `MIDIAccess`. A browser's has it, and so has Tactus's own. */
export interface WebMidiAccess extends EventTarget {
  /** The inputs. */
  readonly inputs: { values(): Iterable<MIDIInput> };
  /** The outputs. Chromium's have no `clear`. */
  readonly outputs: { values(): Iterable<Omit<MIDIOutput, "clear">> };
  /** Whether SysEx may be sent and is received. */
  readonly sysexEnabled: boolean;
}

interface Scope {
  navigator?: { requestMIDIAccess?(options: { sysex: boolean }): Promise<WebMidiAccess> };
  isSecureContext?: boolean;
  document?: unknown;
}

/** Asks the browser, and says in an error what the user can do about a refusal. */
export async function requestAccess(sysex: boolean): Promise<WebMidiAccess> {
  const { navigator, isSecureContext, document } = globalThis as Scope;
  if (typeof navigator?.requestMIDIAccess !== "function") {
    const reason = document === undefined
      ? 'this is not a page: on Deno, use openMidi() from "@tactus/midi/ffi"'
      : isSecureContext === false
      ? "this page is not secure: serve it over HTTPS or from localhost"
      : "this browser does not have it: use Chrome, Edge or Firefox";
    throw new MidiError("notSupported", `Cannot open Web MIDI as ${reason}`);
  }
  try {
    return await navigator.requestMIDIAccess({ sysex });
  } catch (cause) {
    const { name, message } = Object(cause) as Partial<Error>;
    // SecurityError is the older name, which Firefox still gives.
    if (name === "NotAllowedError" || name === "SecurityError") {
      throw new MidiError(
        "permissionDenied",
        "Cannot open Web MIDI as access was denied: allow MIDI devices in this site's settings " +
          'and reload (in an iframe, add allow="midi")',
        { cause },
      );
    }
    throw new MidiError(
      "backendUnavailable",
      `Cannot open Web MIDI as the browser cannot reach the system's MIDI (${message ?? cause}): ` +
        "check that MIDI works in another program, and restart the browser",
      { cause },
    );
  }
}
