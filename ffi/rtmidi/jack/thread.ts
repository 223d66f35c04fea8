import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";
import { jackBackpressures } from "./backpressure.ts";
import { JACK_SYMBOLS } from "./symbols.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

export interface JackSettings {
  readonly path: string;
  /** The address of a client that can read the server's frame count, if there is one. */
  readonly client: string | undefined;
}

function open(
  { path, client }: JackSettings,
  { clock }: ThreadContext,
): ThreadBackend<string, string> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const jack = client === undefined ? undefined : Deno.dlopen(path, JACK_SYMBOLS);
  const newBackpressure = jack && jackBackpressures(jack.symbols, fromAddress(client as string));
  return {
    openWriter: (handle, reporter) =>
      new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter, newBackpressure?.()),
    // A callback would make JACK's audio thread wait for JavaScript.
    openReader: (handle, sink) => new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock),
    close() {
      jack?.close();
      rtmidi.close();
    },
  };
}
