import { type Api, type ApiHost, type ApiSetup, checkNameLength } from "../api.ts";
import { openLister } from "../lister.ts";
import { InputCallbacks } from "../callback/host.ts";
import { checkForClient } from "./client.ts";
import { type CoreMidiSettings, type CoreMidiToken, THREAD_URL } from "./thread.ts";

/** A packet list has at most 65,536 bytes, of which its header and that of one packet take 14. */
const MAX_SYSEX_BYTES = 65_522;
/** RtMidi hands names to CoreMIDI as ASCII. */
const NOT_ASCII = /[^\0-\x7f]/gu;

export const coreMidi: Api = {
  name: "coremidi",
  onlyOn: "darwin",
  number: 1,
  // CoreMIDI keeps its list of ports up to date only for the thread that made the first client.
  opensOffThread: false,
  hasUniqueNames: false,
  stableName: (name) => name,
  checkVirtualName(name) {
    if (name.match(NOT_ASCII)) throw new Error("its name must be ASCII on CoreMIDI");
    // RtMidi lists names through a buffer of 128 bytes.
    checkNameLength(name, 127);
  },
  open,
};

async function open({ library, clientName, wakeToken }: ApiSetup): Promise<ApiHost> {
  checkForClient(library.path, clientName);
  // RtMidi makes one client for the process, with the name that it is given first.
  const lister = await openLister(library, coreMidi, clientName.replace(NOT_ASCII, "_"));
  const callbacks = new InputCallbacks(library, wakeToken);
  const threadSettings: CoreMidiSettings = { path: library.path, ring: callbacks.ring };
  return {
    threadUrl: THREAD_URL,
    threadSettings,
    names: lister.names,
    tokenOf: ({ handle }): CoreMidiToken => ({
      handle: handle.address,
      input: callbacks.numberOf(handle),
    }),
    // RtMidi drops a piece of SysEx that does not start with F0, so SysEx goes whole.
    limitsOf: () => ({ bytesPerSecond: 30_000, maxSysexBytes: MAX_SYSEX_BYTES }),
    failure: () => callbacks.failure,
    prepare: (handle) => callbacks.add(handle),
    free: (handle) => callbacks.free(handle),
    async close() {
      await callbacks.close();
      lister.close();
    },
    setExiting: (isExiting) => isExiting ? callbacks.suspend() : callbacks.resume(),
  };
}
