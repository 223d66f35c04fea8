import type { Library } from "../native/library.ts";
import { type ALSA_SYMBOLS, fromCString, toCString } from "../native/symbols.ts";
import { alsaPort, subscribers } from "./alsa_kernel.ts";
import { type Backend, openPlainBackend } from "./backend.ts";

const OPEN_OUTPUT = 1;
const POLL_OUT = 4;
const ACCESS_DENIED = -13;

/** Lists ports as the plain backend does, and asks the sequencer about subscriptions. */
export async function openAlsaBackend(
  alsaLibrary: Deno.DynamicLibrary<typeof ALSA_SYMBOLS>,
  library: Library,
  clientName: string,
): Promise<Backend> {
  const alsa = alsaLibrary.symbols;
  const opened = new BigUint64Array(1);
  // Trying the sequencer here keeps RtMidi from printing that there is none.
  alsa.setErrorPrinter(alsa.doNothing);
  const status = alsa.open(opened, toCString("default"), OPEN_OUTPUT, 0);
  alsa.setErrorPrinter(null);
  if (status < 0) {
    const reason = fromCString(alsa.describeError(status));
    alsaLibrary.close();
    const remedy = status === ACCESS_DENIED
      ? "sudo usermod -aG audio $USER"
      : "sudo modprobe snd-seq";
    throw new Error(`there is no ALSA sequencer (/dev/snd/seq: ${reason}; try "${remedy}")`);
  }
  const sequencer = Deno.UnsafePointer.create(opened[0]);
  const closeSequencer = (): void => {
    alsa.close(sequencer);
    alsaLibrary.close();
  };
  alsa.setName(sequencer, toCString(`${clientName}-watch`));
  const pollEntry = new Int32Array(2);
  alsa.descriptors(sequencer, pollEntry, 1, POLL_OUT);
  const [descriptor] = pollEntry;
  const plain = await openPlainBackend(library, "alsa", `${clientName}-watch`).catch((error) => {
    closeSequencer();
    throw error;
  });
  return {
    names: plain.names,
    isLinked(direction, ownName) {
      const side = direction === "input" ? "senders" : "receivers";
      return subscribers(alsa, descriptor, alsaPort(ownName), side).length > 0;
    },
    flowOf: (ownName) => ({ api: "alsa", descriptor, port: alsaPort(ownName) }),
    close() {
      plain.close();
      closeSequencer();
    },
  };
}
