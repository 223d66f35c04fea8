import { quote } from "../../src/message/check.ts";
import { compiledApis, type RtMidiApi } from "../native/apis.ts";
import type { Library } from "../native/library.ts";
import { ALSA_SYMBOLS, JACK_SYMBOLS } from "../native/symbols.ts";
import { openAlsaBackend } from "./alsa.ts";
import { type Backend, openPlainBackend } from "./backend.ts";
import { JackBackend } from "./jack.ts";

/** Opens the API that is wanted, or else the first that really works. */
export async function chooseBackend(
  library: Library,
  wanted: RtMidiApi | undefined,
  clientName: string,
): Promise<{ api: RtMidiApi; backend: Backend }> {
  const built = compiledApis(library);
  const start = `Cannot open ${wanted ?? "MIDI"}`;
  if (wanted === undefined ? built.length === 0 : !built.includes(wanted)) {
    throw new Error(
      `${start} as ${quote(library.path)} was built without it (it has: ${
        built.join(", ") || "none"
      })`,
    );
  }
  const errors: Error[] = [];
  for (const api of wanted === undefined ? built : [wanted]) {
    try {
      return { api, backend: await openBackend(library, api, clientName) };
    } catch (error) {
      errors.push(error as Error);
    }
  }
  throw new Error(`${start}: ${errors.map(({ message }) => message).join(", and ")}`, {
    cause: new AggregateError(errors, "No API works"),
  });
}

function openBackend(library: Library, api: RtMidiApi, clientName: string): Promise<Backend> {
  const jack = api === "jack" && lookUp(library, JACK_SYMBOLS);
  if (jack) return JackBackend.open(jack, clientName);
  const alsa = api === "alsa" && lookUp(library, ALSA_SYMBOLS);
  if (alsa) return openAlsaBackend(alsa, library, clientName);
  return openPlainBackend(library, api, clientName);
}

/** A build that hides what it links to still works, with pacing as its only guard. */
function lookUp<Table extends Deno.ForeignLibraryInterface>(
  { path }: Library,
  table: Table,
): Deno.DynamicLibrary<Table> | undefined {
  try {
    return Deno.dlopen(path, table);
  } catch {
    return undefined;
  }
}
