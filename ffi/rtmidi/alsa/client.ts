import { fromCString, toCString } from "../../os/c_types.ts";
import { withCommands } from "../../os/remedy.ts";
import type { AlsaSymbols } from "./symbols.ts";

const OPEN_OUTPUT = 1;
const OPEN_DUPLEX = 3;
const NONBLOCK = 1;
const POLL_OUT = 4;
const ACCESS_DENIED = -13;

/** A client of the sequencer that is our own, and not RtMidi's. */
export interface Client {
  readonly pointer: Deno.PointerValue;
  readonly descriptor: number;
}

/** Throws, with the way out, if there is no sequencer. */
export function openClient(alsa: AlsaSymbols, name: string, takesInput: boolean): Client {
  const opened = new BigUint64Array(1);
  const streams = takesInput ? OPEN_DUPLEX : OPEN_OUTPUT;
  alsa.setErrorPrinter(alsa.doNothing);
  const status = alsa.open(opened, toCString("default"), streams, NONBLOCK);
  alsa.setErrorPrinter(null);
  if (status < 0) {
    const reason = fromCString(alsa.describeError(status));
    const remedy = status === ACCESS_DENIED
      ? "sudo usermod -aG audio $USER"
      : "sudo modprobe snd-seq";
    const text = `there is no ALSA sequencer (/dev/snd/seq: ${reason}; try "${remedy}")`;
    throw withCommands(new Error(text), [remedy]);
  }
  const pointer = Deno.UnsafePointer.create(opened[0]);
  alsa.setName(pointer, toCString(name));
  const pollEntry = new Int32Array(2);
  alsa.descriptors(pointer, pollEntry, 1, POLL_OUT);
  return { pointer, descriptor: pollEntry[0] };
}
