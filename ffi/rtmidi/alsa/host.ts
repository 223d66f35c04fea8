import { fromCString, toCString, tryToOpen } from "../../os/c_types.ts";
import { withCommands } from "../../os/remedy.ts";
import { type Api, type ApiHost, type ApiSetup, checkNameLength, type OpenHandle } from "../api.ts";
import { HARDWARE_BYTES_PER_SECOND } from "../cable.ts";
import { InputCallbacks } from "../callback/host.ts";
import { openLister } from "../lister.ts";
import { enlargePool, watchLosses } from "./input_pool.ts";
import { alsaPort, Kernel } from "./kernel.ts";
import { ALSA_SYMBOLS, type AlsaSymbols } from "./symbols.ts";
import { type AlsaSettings, type AlsaToken, THREAD_URL } from "./thread.ts";

const SOFTWARE_BYTES_PER_SECOND = 30_000;
const OPEN_OUTPUT = 1;
const POLL_OUT = 4;
const ACCESS_DENIED = -13;

/** libasound, and a client of our own through which the kernel is asked about other clients. */
interface Sequencer {
  readonly symbols: AlsaSymbols;
  readonly descriptor: number;
  readonly kernel: Kernel;
  close(): void;
}

export const alsa: Api = {
  name: "alsa",
  onlyOn: "linux",
  number: 2,
  opensOffThread: true,
  hasUniqueNames: true,
  stableName: (name) => name.replace(/ \d+:\d+$/, ""),
  checkVirtualName: (name) => checkNameLength(name, 63),
  open,
};

async function open({ library, clientName, wakeToken }: ApiSetup): Promise<ApiHost> {
  const watchName = `${clientName}-watch`;
  const sequencer = openSequencer(library.path, watchName);
  const lister = await openLister(library, alsa, watchName).catch((error) => {
    sequencer?.close();
    throw error;
  });
  const callbacks = new InputCallbacks(library, wakeToken);
  const threadSettings: AlsaSettings = {
    path: library.path,
    descriptor: sequencer?.descriptor,
    ring: callbacks.ring,
  };
  const defaultPace = ({ target }: OpenHandle): number =>
    target?.id !== undefined && sequencer?.kernel.isHardware(alsaPort(target.id))
      ? HARDWARE_BYTES_PER_SECOND
      : SOFTWARE_BYTES_PER_SECOND;
  return {
    threadUrl: THREAD_URL,
    threadSettings,
    names: lister.names,
    failure: () => callbacks.failure,
    prepare(handle) {
      if (sequencer && handle.direction === "input") enlargePool(sequencer.symbols, handle);
      return callbacks.add(handle);
    },
    watchInput: ({ ownName }) =>
      sequencer && ownName ? watchLosses(sequencer.symbols, alsaPort(ownName) & 0xff) : undefined,
    free: (handle) => callbacks.free(handle),
    setExiting: (isExiting) => isExiting ? callbacks.suspend() : callbacks.resume(),
    tokenOf: (port): AlsaToken => ({
      handle: port.handle.address,
      port: port.ownName === undefined ? undefined : alsaPort(port.ownName),
      defaultPace: defaultPace(port),
      input: callbacks.numberOf(port.handle),
    }),
    // ALSA's encoder gives out an event when its 32 bytes are full. One longer send would grow it.
    limitsOf: (port) => ({ bytesPerSecond: defaultPace(port), sysexPieceBytes: 32 }),
    isLinked(direction, ownName) {
      const side = direction === "input" ? "senders" : "receivers";
      return sequencer?.kernel.subscribers(alsaPort(ownName), side).length !== 0;
    },
    async close() {
      await callbacks.close();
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
    kernel: new Kernel(symbols, pollEntry[0]),
    close() {
      symbols.close(client);
      library.close();
    },
  };
}
