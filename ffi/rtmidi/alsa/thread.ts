import { fromAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import { PollSet } from "../../os/poll.ts";
import type { ThreadBackend, ThreadContext } from "../../realtime/shared/backend.ts";
import { runThread } from "../../realtime/worker/run.ts";
import { QueueReader } from "../queue_reader.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";
import { RtMidiWriter } from "../writer.ts";
import { AlsaBackpressure } from "./backpressure.ts";
import { Cables } from "./cables.ts";
import { Kernel } from "./kernel.ts";
import { SequencerReader, type SequencerToken } from "./reader.ts";
import { ALSA_SYMBOLS } from "./symbols.ts";

export const THREAD_URL: string = import.meta.url;

export function main(): void {
  const descriptors = new PollSet();
  runThread<AlsaSettings>(
    (token) => descriptors.extend(operatingSystem().openTiming(token), token),
    (settings, context) => open(settings, context, descriptors),
  );
}

export interface AlsaSettings {
  readonly path: string;
  /** The sequencer's file descriptor, if the kernel can be asked. */
  readonly descriptor: number | undefined;
}

/** A port that RtMidi has opened. */
export interface HandleToken {
  readonly handle: string;
  /** Our own end, as the kernel numbers it. */
  readonly port: number | undefined;
  readonly defaultPace: number;
}

function open(
  { path, descriptor }: AlsaSettings,
  { clock }: ThreadContext,
  descriptors: PollSet,
): ThreadBackend<HandleToken, HandleToken | SequencerToken> {
  const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS);
  const alsa = descriptor === undefined ? undefined : Deno.dlopen(path, ALSA_SYMBOLS);
  const kernel = alsa && new Kernel(alsa.symbols, descriptor as number);
  const cables = new Cables();
  return {
    openWriter({ handle, port, defaultPace }, reporter, bytesPerSecond) {
      // A user who sets a pace knows what is behind the port.
      const guarded = bytesPerSecond === defaultPace ? cables : undefined;
      const backpressure = kernel && port !== undefined
        ? new AlsaBackpressure(kernel, port, reporter.report, guarded)
        : undefined;
      return new RtMidiWriter(rtmidi.symbols, fromAddress(handle), reporter, backpressure);
    },
    openReader: (token, sink) =>
      alsa === undefined
        ? new QueueReader(rtmidi.symbols, fromAddress((token as HandleToken).handle), sink, clock)
        : new SequencerReader(alsa.symbols, token as SequencerToken, sink, clock, descriptors),
    close() {
      alsa?.close();
      rtmidi.close();
    },
  };
}
