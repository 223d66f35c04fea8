import { tryToOpen } from "../../os/c_types.ts";
import { type Api, type ApiHost, type ApiSetup, checkNameLength, type OpenHandle } from "../api.ts";
import { HARDWARE_BYTES_PER_SECOND } from "../cable.ts";
import { openLister } from "../lister.ts";
import { openClient } from "./client.ts";
import { openInput } from "./input.ts";
import { alsaPort, Kernel } from "./kernel.ts";
import { ALSA_SYMBOLS, type AlsaSymbols } from "./symbols.ts";
import { type AlsaSettings, type HandleToken, THREAD_URL } from "./thread.ts";

const SOFTWARE_BYTES_PER_SECOND = 30_000;

/** libasound, and a client of our own through which the kernel is asked about other clients. */
interface Sequencer {
  readonly symbols: AlsaSymbols;
  readonly descriptor: number;
  readonly kernel: Kernel;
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
  // Trying the sequencer first keeps RtMidi from printing that there is none.
  const sequencer = openSequencer(library.path, watchName);
  const lister = await openLister(library, alsa, watchName).catch((error) => {
    sequencer?.close();
    throw error;
  });
  const threadSettings: AlsaSettings = { path: library.path, descriptor: sequencer?.descriptor };
  const defaultPace = ({ target }: OpenHandle): number =>
    target?.id !== undefined && sequencer?.kernel.isHardware(alsaPort(target.id))
      ? HARDWARE_BYTES_PER_SECOND
      : SOFTWARE_BYTES_PER_SECOND;
  return {
    threadUrl: THREAD_URL,
    threadSettings,
    names: lister.names,
    openInput: sequencer && ((target) => openInput(sequencer.symbols, clientName, target)),
    tokenOf: (port): HandleToken => ({
      handle: port.handle.address,
      port: port.ownName === undefined ? undefined : alsaPort(port.ownName),
      defaultPace: defaultPace(port),
    }),
    // ALSA's encoder gives out an event when its 32 bytes are full. One longer send would grow it.
    limitsOf: (port) => ({ bytesPerSecond: defaultPace(port), sysexPieceBytes: 32 }),
    isLinked(direction, ownName) {
      const side = direction === "input" ? "senders" : "receivers";
      return sequencer?.kernel.subscribers(alsaPort(ownName), side).length !== 0;
    },
    close() {
      lister.close();
      sequencer?.close();
    },
  };
}

/** Gives nothing for a build of RtMidi that hides libasound. RtMidi then does all the work. */
function openSequencer(path: string, name: string): Sequencer | undefined {
  const library = tryToOpen(path, ALSA_SYMBOLS);
  if (library === undefined) return undefined;
  const { symbols } = library;
  try {
    const { pointer, descriptor } = openClient(symbols, name, false);
    return {
      symbols,
      descriptor,
      kernel: new Kernel(symbols, descriptor),
      close() {
        symbols.close(pointer);
        library.close();
      },
    };
  } catch (error) {
    library.close();
    throw error;
  }
}
