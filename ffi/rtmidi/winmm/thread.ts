import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import { OutputWriter, type WriterToken } from "../../os/port_thread/output_writer.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { deviceOf } from "./output_thread.ts";

export const THREAD_URL: string = import.meta.url;

export interface WinMmSettings {
  readonly path: string;
  readonly bell: Int32Array;
}

export interface OutputToken extends WriterToken {
  readonly handle: string;
}

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

function open(
  { path, bell }: WinMmSettings,
  { clock }: ThreadContext,
): ThreadBackend<OutputToken, string> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  return {
    openWriter(token, reporter) {
      const { sendShort } = deviceOf(rtmidi.symbols, token.handle);
      const describeFailure = (): string => "RtMidi could not send to it";
      return new OutputWriter(token, bell, { sendShort, describeFailure }, reporter);
    },
    openReader: (handle, sink) => new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock),
    close: () => rtmidi.close(),
  };
}
