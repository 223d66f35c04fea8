import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { CallbackReaders } from "../callback/readers.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";
import { AlsaBackpressure } from "./backpressure.ts";
import { Cables } from "./cables.ts";
import { Kernel } from "./kernel.ts";
import { ALSA_SYMBOLS } from "./symbols.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

export interface AlsaSettings {
  readonly path: string;
  /** The sequencer's file descriptor, if the kernel can be asked. */
  readonly descriptor: number | undefined;
  /** Where the callback thread puts what arrives. */
  readonly ring: SharedArrayBuffer;
}

export interface AlsaToken {
  readonly handle: string;
  /** Our own end, as the kernel numbers it. */
  readonly port: number | undefined;
  readonly defaultPace: number;
  /** The number of an input that calls back. */
  readonly input: number | undefined;
}

function open(
  { path, descriptor, ring }: AlsaSettings,
  { clock }: ThreadContext,
): ThreadBackend<AlsaToken, AlsaToken> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const alsa = descriptor === undefined ? undefined : Deno.dlopen(path, ALSA_SYMBOLS);
  const kernel = alsa && new Kernel(alsa.symbols, descriptor as number);
  const cables = new Cables();
  const readers = new CallbackReaders(ring, clock);
  return {
    openWriter({ handle, port, defaultPace }, reporter, bytesPerSecond) {
      // A user who sets a pace knows what is behind the port.
      const guarded = bytesPerSecond === defaultPace ? cables : undefined;
      const backpressure = kernel && port !== undefined
        ? new AlsaBackpressure(kernel, port, reporter.report, guarded)
        : undefined;
      return new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter, backpressure);
    },
    openReader: ({ handle, input }, sink) =>
      input === undefined
        ? new QueueReader(rtmidi.symbols, fromAddress(handle), sink, clock)
        : readers.open(input, sink),
    close() {
      alsa?.close();
      rtmidi.close();
    },
  };
}
