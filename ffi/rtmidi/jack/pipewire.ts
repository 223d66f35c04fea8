// PipeWire serves JACK programs through a libjack of its own, which runs in our process.
import { fromCString, toCString } from "../../os/c_types.ts";
import type { JackSymbols } from "./symbols.ts";

const PROPERTIES = "PIPEWIRE_PROPS";
const REWRITING = "jack.fix-midi-events";

/** PipeWire's version, if this libjack is PipeWire's. It needs no server. */
export function pipeWireVersion(jack: JackSymbols): string | undefined {
  return /PipeWire ([\d.]+)/.exec(fromCString(jack.version?.() ?? null))?.[1];
}

/** Whether PipeWire's socket is there, whichever libjack was loaded. */
export function isPipeWireRunning(jack: JackSymbols): boolean {
  const remote = variable(jack, "PIPEWIRE_REMOTE") || "pipewire-0";
  const folder = variable(jack, "PIPEWIRE_RUNTIME_DIR") || variable(jack, "XDG_RUNTIME_DIR");
  return jack.access(toCString(remote.startsWith("/") ? remote : `${folder}/${remote}`), 0) === 0;
}

/**
 * Stops PipeWire from rewriting a note-on with velocity 0 as a note-off with velocity 64. JACK's
 * API has no argument for that. The variable stays set, as each port opens a client of its own
 * later and off the thread, and `setenv` must not race with that. A user's own choice stands.
 */
export function keepBytesUnchanged(jack: JackSymbols): void {
  const properties = variable(jack, PROPERTIES);
  if (properties.includes(REWRITING)) return;
  const changed = properties.replace(/^\s*\{?/, `$& ${REWRITING}=false `);
  jack.setenv(toCString(PROPERTIES), toCString(changed), 1);
}

/** Read as libjack reads it, which needs no --allow-env. */
function variable(jack: JackSymbols, name: string): string {
  return fromCString(jack.getenv(toCString(name)));
}
