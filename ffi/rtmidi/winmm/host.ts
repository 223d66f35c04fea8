import type { Direction } from "../../../src/port/driver.ts";
import { stillOpen } from "../../os/port_thread/host.ts";
import { OutputThread, senderBell } from "../../os/port_thread/output_host.ts";
import { DeviceList } from "../../os/win32/device_list.ts";
import { noVirtualPorts } from "../../os/win32/winmm.ts";
import type { Api, ApiHost, ApiSetup } from "../api.ts";
import type { Handle } from "../handle.ts";
import { freeInput } from "./free_input.ts";
import { OUTPUT_THREAD_URL } from "./output_thread.ts";
import { openPorts } from "./ports.ts";
import { type OutputToken, THREAD_URL, type WinMmSettings } from "./thread.ts";

export const winMm: Api = {
  name: "winmm",
  onlyOn: "windows",
  number: 4,
  opensOffThread: true,
  // A full name is the device's id, a space, and its name.
  hasUniqueNames: true,
  hasExclusivePorts: true,
  stableName: (name) => name.replace(/^\d+ /, ""),
  checkVirtualName() {
    throw noVirtualPorts();
  },
  open,
};

async function open({ library, clientName }: ApiSetup): Promise<ApiHost> {
  const { path } = library;
  const ports = await openPorts(library, winMm, clientName);
  const lists = { input: new DeviceList(), output: new DeviceList() };
  const senders = new Map<Handle, OutputThread<true>>();
  const threadSettings: WinMmSettings = { path, bell: senderBell() };

  function names(direction: Direction): string[] {
    const names: string[] = [];
    for (const { id, name, index } of lists[direction].update(() => ports.names(direction))) {
      names[index] = `${id} ${name}`;
    }
    return Array.from(names, (name) => name ?? "");
  }

  return {
    threadUrl: THREAD_URL,
    threadSettings,
    names,
    async prepare(handle, target) {
      const { direction, address } = handle;
      if (direction === "output") {
        // RtMidi drops a piece of SysEx that does not start with F0, so SysEx goes whole.
        const options = { seats: 1, isSysexWhole: true };
        const sender = new OutputThread<true>(
          OUTPUT_THREAD_URL,
          { path, handle: address },
          options,
        );
        await sender.opened();
        senders.set(handle, sender);
      }
      const index = names(direction).indexOf(target?.id ?? "");
      if (index >= 0) await ports.checkIsFree?.(direction, index);
    },
    tokenOf({ handle, target }): OutputToken | string {
      if (target !== undefined) lists[handle.direction].keepName(target.name);
      const seat = senders.get(handle)?.takeSeat();
      return seat === undefined ? handle.address : { ...seat, handle: handle.address };
    },
    limitsOf: () => ({ bytesPerSecond: 30_000 }),
    async free(handle) {
      if (handle.direction === "input") return await freeInput(library, handle);
      const sender = senders.get(handle);
      senders.delete(handle);
      if (await sender?.stop() === false) throw stillOpen("output");
      await handle.free();
    },
    close: () => ports.close(),
    setExiting(isExiting) {
      if (isExiting) { for (const sender of senders.values()) sender.waitForNoteEnds(); }
    },
    closeAtExit() {
      for (const sender of senders.values()) sender.stopNow();
    },
  };
}
