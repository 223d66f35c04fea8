import { toCString, tryToOpen } from "../../os/c_types.ts";
import { withCommands } from "../../os/remedy.ts";

// From CFString.h and MIDIServices.h. They are looked up through RtMidi's file, which links to both.
const SYMBOLS = {
  createString: {
    name: "CFStringCreateWithCString",
    parameters: ["pointer", "buffer", "u32"],
    result: "pointer",
  },
  release: { name: "CFRelease", parameters: ["pointer"], result: "void" },
  createClient: {
    name: "MIDIClientCreate",
    parameters: ["pointer", "pointer", "pointer", "buffer"],
    result: "i32",
  },
} as const satisfies Deno.ForeignLibraryInterface;
const UTF8 = 0x08000100;

/** The libraries through which a client has been made. */
const checked = new Set<string>();

/**
 * Throws if CoreMIDI gives no client, where RtMidi would abort the process. The client is kept:
 * once a process has disposed of its last one, the server may quit and refuse it another.
 */
export function checkForClient(path: string, clientName: string): void {
  const library = checked.has(path) ? undefined : tryToOpen(path, SYMBOLS);
  if (library === undefined) return;
  const { createString, release, createClient } = library.symbols;
  const name = createString(null, toCString(`${clientName}-watch`), UTF8);
  const status = name === null ? 0 : createClient(name, null, null, new Uint32Array(1));
  if (name !== null) release(name);
  library.close();
  if (status === 0) return void checked.add(path);
  const remedy = "killall MIDIServer";
  const text = `CoreMIDI refused a client (error ${status}; it needs a logged-in user and no ` +
    `sandbox, or else restart its server with "${remedy}")`;
  throw withCommands(new Error(text), [remedy]);
}
