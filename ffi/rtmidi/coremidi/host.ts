import { type Api, checkNameLength } from "../api.ts";
import { openLister } from "../lister.ts";
import { THREAD_URL } from "./thread.ts";

export const coreMidi: Api = {
  name: "coremidi",
  number: 1,
  // CoreMIDI keeps its list of ports up to date only for the thread that made the first client.
  opensOffThread: false,
  hasUniqueNames: false,
  stableName: (name) => name,
  checkVirtualName: (name) => checkNameLength(name, 255),
  open: async ({ library, clientName }) => ({
    ...await openLister(library, coreMidi, clientName),
    threadUrl: THREAD_URL,
    threadSettings: library.path,
    tokenOf: ({ handle }) => handle.address,
    // RtMidi drops a piece of SysEx that does not start with F0, so SysEx goes whole.
    limitsOf: () => ({ bytesPerSecond: 30_000 }),
  }),
};
