import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

function open(path: string, { clock }: ThreadContext): ThreadBackend<string, string> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  return {
    openWriter: (handle, reporter) =>
      new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter),
    openReader: (handle, sink) => new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock),
    close: () => rtmidi.close(),
  };
}
