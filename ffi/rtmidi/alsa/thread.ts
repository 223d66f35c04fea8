import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";
import { AlsaBackpressure } from "./backpressure.ts";
import { ALSA_SYMBOLS } from "./symbols.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

export interface AlsaSettings {
  readonly path: string;
  /** The sequencer's file descriptor, if the kernel can be asked. */
  readonly descriptor: number | undefined;
}

export interface AlsaToken {
  readonly handle: string;
  /** Our own end, as the kernel numbers it. */
  readonly port: number | undefined;
}

function open(
  { path, descriptor }: AlsaSettings,
  { clock }: ThreadContext,
): ThreadBackend<AlsaToken, AlsaToken> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const alsa = descriptor === undefined ? undefined : Deno.dlopen(path, ALSA_SYMBOLS);
  return {
    openWriter({ handle, port }, reporter) {
      const backpressure = alsa && descriptor !== undefined && port !== undefined
        ? new AlsaBackpressure(alsa.symbols, descriptor, port, reporter.report)
        : undefined;
      return new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter, backpressure);
    },
    openReader: ({ handle }, sink) =>
      new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock),
    close() {
      alsa?.close();
      rtmidi.close();
    },
  };
}
