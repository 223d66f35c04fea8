import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";
import { CallbackReaders } from "../callback/readers.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

export interface CoreMidiSettings {
  readonly path: string;
  /** Where the callback thread puts what arrives. */
  readonly ring: SharedArrayBuffer;
}

export interface CoreMidiToken {
  readonly handle: string;
  /** The number of an input that calls back. */
  readonly input: number | undefined;
}

function open(
  { path, ring }: CoreMidiSettings,
  { clock }: ThreadContext,
): ThreadBackend<CoreMidiToken, CoreMidiToken> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const readers = new CallbackReaders(ring, clock);
  return {
    openWriter: ({ handle }, reporter) =>
      new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter),
    openReader: ({ handle, input }, sink) =>
      input === undefined
        ? new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock)
        : readers.open(input, sink),
    close: () => rtmidi.close(),
  };
}
