import { MidiError } from "../../../src/message/midi_error.ts";
import type { Api } from "../api.ts";
import { openLister } from "../lister.ts";
import { freeInput } from "./free_input.ts";
import { THREAD_URL } from "./thread.ts";

export const winMm: Api = {
  name: "winmm",
  number: 4,
  opensOffThread: true,
  hasUniqueNames: false,
  hasExclusivePorts: true,
  stableName: (name, index) => name.endsWith(` ${index}`) ? name.replace(/ \d+$/, "") : name,
  checkVirtualName() {
    const text = "WinMM has no virtual ports (a loopback driver such as loopMIDI adds some)";
    throw new MidiError("notSupported", text);
  },
  open: async ({ library, clientName }) => ({
    ...await openLister(library, winMm, clientName),
    threadUrl: THREAD_URL,
    threadSettings: library.path,
    tokenOf: ({ handle }) => handle.address,
    // RtMidi drops a piece of SysEx that does not start with F0, so SysEx goes whole.
    limitsOf: () => ({ bytesPerSecond: 30_000 }),
    free: (handle) => handle.direction === "input" ? freeInput(library, handle) : handle.free(),
  }),
};
