import { tryToOpen } from "../../os/c_types.ts";
import { type Api, type ApiHost, type ApiSetup, checkNameLength } from "../api.ts";
import { HARDWARE_BYTES_PER_SECOND } from "../cable.ts";
import { openLister } from "../lister.ts";
import { pipeWireVersion } from "./pipewire.ts";
import { JackServer } from "./server.ts";
import { JACK_SYMBOLS } from "./symbols.ts";
import { type JackSettings, THREAD_URL } from "./thread.ts";

export const jack: Api = {
  name: "jack",
  number: 3,
  opensOffThread: true,
  hasUniqueNames: true,
  stableName: (name) => name,
  checkVirtualName: (name) => checkNameLength(name, 255),
  open,
};

async function open({ library, clientName }: ApiSetup): Promise<ApiHost> {
  const libjack = tryToOpen(library.path, JACK_SYMBOLS);
  const server = libjack && await JackServer.open(libjack, clientName);
  // A build of RtMidi that hides libjack still works, with pacing as its only guard.
  const lister = server ?? await openLister(library, jack, clientName);
  const pipeWire = libjack && pipeWireVersion(libjack.symbols);
  const threadSettings: JackSettings = { path: library.path, client: server?.frameCounter };
  return {
    threadUrl: THREAD_URL,
    threadSettings,
    server: pipeWire && `PipeWire ${pipeWire}`,
    names: (direction) => lister.names(direction),
    tokenOf: ({ handle }) => handle.address,
    // A JACK event is a whole message, and RtMidi's 16 KiB ring drops what it cannot hold.
    limitsOf: ({ target }) => ({
      bytesPerSecond: target && server?.isPhysical(target.name)
        ? HARDWARE_BYTES_PER_SECOND
        : 60_000,
      maxSysexBytes: 16_379,
    }),
    failure: (isTick) => server?.failure(isTick),
    settle: async () => await server?.settle(),
    isLinked: (_direction, ownName) => server?.isLinked(ownName) ?? true,
    // RtMidi frees an output's buffer before it stops the callback that reads it, and libjack
    // stops a callback wherever it is. Without a port, the callback touches nothing.
    async free(handle) {
      await handle.closePort();
      await server?.settle();
      await handle.free();
    },
    close: () => lister.close(),
    // A server waits seconds for a client that vanished.
    closeAtExit(handles) {
      for (const handle of handles) handle.closePortNow();
      if (handles.length > 0) server?.settleNow();
      for (const handle of handles) handle.freeNow();
      lister.close();
    },
  };
}
