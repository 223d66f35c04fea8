import { MidiError } from "../../src/message/midi_error.ts";
import { commandsOf, withCommands } from "../os/remedy.ts";
import { alsa } from "./alsa/host.ts";
import type { Api, ApiSetup, RtMidiApi } from "./api.ts";
import { coreMidi } from "./coremidi/host.ts";
import { RtMidiHost } from "./host.ts";
import { jack } from "./jack/host.ts";
import { type Library, quotePath } from "./library.ts";
import { winMm } from "./winmm/host.ts";

/** In the order in which they are tried. */
export const APIS: readonly Api[] = [coreMidi, winMm, alsa, jack];

/** The APIs that a library was built with. Asked for another, RtMidi would quietly use these. */
function compiledApis({ symbols }: Library): Api[] {
  const numbers = new Int32Array(16);
  const built = numbers.subarray(0, symbols.compiledApis(numbers, numbers.length));
  return APIS.filter(({ number }) => built.includes(number));
}

/** Opens the API that is wanted, or else the first that really works. */
export async function chooseApi(
  wanted: RtMidiApi | undefined,
  setup: ApiSetup,
): Promise<RtMidiHost> {
  const built = compiledApis(setup.library);
  const candidates = built.filter(({ name }) => name === (wanted ?? name));
  const start = `Cannot open ${wanted ?? "MIDI"}`;
  if (candidates.length === 0) {
    const has = built.map(({ name }) => name).join(", ") || "none";
    const text = `${start} as ${
      quotePath(setup.library.path)
    } was built without it (it has: ${has})`;
    throw new MidiError("backendUnavailable", text);
  }
  const errors: Error[] = [];
  for (const api of candidates) {
    try {
      return new RtMidiHost(api, await api.open(setup), setup);
    } catch (error) {
      errors.push(error as Error);
    }
  }
  const text = `${start}: ${errors.map(({ message }) => message).join(", and ")}`;
  const cause = new AggregateError(errors, "No API works");
  throw withCommands(
    new MidiError("backendUnavailable", text, { cause }),
    errors.flatMap(commandsOf),
  );
}
