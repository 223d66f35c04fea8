import { fromCString, toCString, tryToOpen } from "../../os/c_types.ts";
import { withCommands } from "../../os/remedy.ts";
import { type Api, type ApiHost, type ApiSetup, checkNameLength } from "../api.ts";
import { openLister } from "../lister.ts";
import { alsaPort, subscribers } from "./kernel.ts";
import { ALSA_SYMBOLS, type AlsaSymbols } from "./symbols.ts";
import { type AlsaSettings, type AlsaToken, THREAD_URL } from "./thread.ts";

const OPEN_OUTPUT = 1;
const POLL_OUT = 4;
const ACCESS_DENIED = -13;

/** A client of our own, through which the kernel is asked about other clients. */
interface Sequencer {
  readonly symbols: AlsaSymbols;
  readonly descriptor: number;
  close(): void;
}

export const alsa: Api = {
  name: "alsa",
  number: 2,
  opensOffThread: true,
  hasUniqueNames: true,
  stableName: (name) => name.replace(/ \d+:\d+$/, ""),
  checkVirtualName: (name) => checkNameLength(name, 63),
  open,
};

async function open({ library, clientName }: ApiSetup): Promise<ApiHost> {
  const watchName = `${clientName}-watch`;
  const sequencer = openSequencer(library.path, watchName);
  const lister = await openLister(library, alsa, watchName).catch((error) => {
    sequencer?.close();
    throw error;
  });
  const threadSettings: AlsaSettings = { path: library.path, descriptor: sequencer?.descriptor };
  return {
    threadUrl: THREAD_URL,
    threadSettings,
    names: lister.names,
    tokenOf: ({ handle, ownName }): AlsaToken => ({
      handle: handle.address,
      port: ownName === undefined ? undefined : alsaPort(ownName),
    }),
    // ALSA's encoder gives out an event when its 32 bytes are full. One longer send would grow it.
    limitsOf: () => ({ bytesPerSecond: 30_000, sysexPieceBytes: 32 }),
    isLinked(direction, ownName) {
      if (sequencer === undefined) return true;
      const side = direction === "input" ? "senders" : "receivers";
      const { symbols, descriptor } = sequencer;
      return subscribers(symbols, descriptor, alsaPort(ownName), side).length > 0;
    },
    close() {
      lister.close();
      sequencer?.close();
    },
  };
}

/** Gives nothing for a build of RtMidi that hides libasound. It works, with pacing as its guard. */
function openSequencer(path: string, name: string): Sequencer | undefined {
  const library = tryToOpen(path, ALSA_SYMBOLS);
  if (library === undefined) return undefined;
  const { symbols } = library;
  const opened = new BigUint64Array(1);
  // Trying the sequencer here keeps RtMidi from printing that there is none.
  symbols.setErrorPrinter(symbols.doNothing);
  const status = symbols.open(opened, toCString("default"), OPEN_OUTPUT, 0);
  symbols.setErrorPrinter(null);
  if (status < 0) {
    const reason = fromCString(symbols.describeError(status));
    library.close();
    const remedy = status === ACCESS_DENIED
      ? "sudo usermod -aG audio $USER"
      : "sudo modprobe snd-seq";
    const text = `there is no ALSA sequencer (/dev/snd/seq: ${reason}; try "${remedy}")`;
    throw withCommands(new Error(text), [remedy]);
  }
  const client = Deno.UnsafePointer.create(opened[0]);
  symbols.setName(client, toCString(name));
  const pollEntry = new Int32Array(2);
  symbols.descriptors(client, pollEntry, 1, POLL_OUT);
  return {
    symbols,
    descriptor: pollEntry[0],
    close() {
      symbols.close(client);
      library.close();
    },
  };
}
