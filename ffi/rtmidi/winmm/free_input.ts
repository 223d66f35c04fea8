// Closing an input can deadlock while a SysEx comes in. Only a thread of our own can be abandoned.
import { fromAddress, toAddress } from "../../os/c_types.ts";
import { PortThread, stillOpen } from "../../os/port_thread/host.ts";
import { runPortThread } from "../../os/port_thread/worker.ts";
import type { Handle } from "../handle.ts";
import type { Library } from "../library.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";

interface Settings {
  readonly path: string;
  readonly handle: string;
  /** Where the wrapper has its `ok` flag. */
  readonly okAt: number;
}

export async function freeInput({ path, hasLongWrapper }: Library, handle: Handle): Promise<void> {
  const pointer = handle.disown();
  if (pointer === null) return;
  const settings: Settings = { path, handle: toAddress(pointer), okAt: hasLongWrapper ? 24 : 16 };
  const thread = new PortThread<true>(import.meta.url, settings);
  await thread.opened();
  if (!await thread.stop(() => {})) throw stillOpen("input");
}

export function main(): Promise<void> {
  return runPortThread<Settings, true>(({ path, handle, okAt }, context) => {
    const rtmidi = Deno.dlopen(path, RTMIDI_SYMBOLS).symbols;
    const wrapper = fromAddress(handle) as Deno.PointerObject;
    const ok = new Uint8Array(Deno.UnsafePointerView.getArrayBuffer(wrapper, 1, okAt));
    context.opened(true);
    ok[0] = 1;
    rtmidi.closePort(wrapper);
    // An unplugged input fails to close. Freeing it would close it again, and that failure, in a
    // destructor, aborts the process. So it is left in memory.
    if (ok[0] !== 0) rtmidi.freeIn(wrapper);
  });
}
