// RtMidi returns only when a SysEx has left, so each output sends those on a thread of its own.
import { fromAddress } from "../../os/c_types.ts";
import { SENT } from "../../os/port_thread/output_memory.ts";
import {
  type OutputDevice,
  OutputSender,
  type SenderSettings,
} from "../../os/port_thread/output_sender.ts";
import { runPortThread } from "../../os/port_thread/worker.ts";
import { wireLength } from "../../../src/message/packed.ts";
import { RTMIDI_SYMBOLS, type RtMidiSymbols } from "../symbols.ts";

export const OUTPUT_THREAD_URL: string = import.meta.url;

const FAILED = -1;

export function deviceOf(rtmidi: RtMidiSymbols, handle: string): OutputDevice {
  const pointer = fromAddress(handle);
  const short = new Uint8Array(4);
  const shortWord = new Int32Array(short.buffer);
  const send = (bytes: Uint8Array, length: number): number =>
    rtmidi.sendMessage(pointer, bytes as Uint8Array<ArrayBuffer>, length) < 0 ? FAILED : SENT;
  return {
    sendShort(packed) {
      shortWord[0] = packed;
      return send(short, wireLength(packed));
    },
    sendLong: (bytes) => send(bytes, bytes.length),
  };
}

export function main(): Promise<void> {
  return runPortThread<SenderSettings & { path: string; handle: string }, true>(
    (settings, context) => {
      const rtmidi = Deno.dlopen(settings.path, RTMIDI_SYMBOLS).symbols;
      context.opened(true);
      new OutputSender(settings, deviceOf(rtmidi, settings.handle)).run(context.isStopping);
    },
  );
}
