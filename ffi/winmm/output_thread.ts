// The thread of one open output. It opens and closes the port, and sends all that could block.
import { toAddress } from "../os/c_types.ts";
import { GIVEN_UP, SENT } from "../os/port_thread/output_memory.ts";
import {
  type OutputDevice,
  OutputSender,
  type SenderSettings,
} from "../os/port_thread/output_sender.ts";
import { type PortContext, runPortThread } from "../os/port_thread/worker.ts";
import { type Kernel, KERNEL_SYMBOLS, raisePriority } from "../os/win32/kernel32.ts";
import { KERNEL32 } from "../os/win32/system_library.ts";
import { Callback, loadWinMm, openPort, type WinMm } from "../os/win32/winmm.ts";
import { Header, HEADER_BYTES } from "./header.ts";

export const OUTPUT_THREAD_URL: string = import.meta.url;

const MIDIERR_STILLPLAYING = 65;
/** How often the header is looked at, in case a driver finishes it and sets no event. */
const RECHECK_MS = 20;

export function main(): Promise<void> {
  return runPortThread(serve);
}

function serve(settings: SenderSettings & { index: number }, context: PortContext<string>): void {
  const kernel = Deno.dlopen(KERNEL32, KERNEL_SYMBOLS).symbols;
  const winmm = loadWinMm().symbols;
  raisePriority(kernel);
  const event = kernel.CreateEventW(null, 0, 0, null);
  if (event === null) throw new Error("Windows has no handle left for it");
  try {
    const callback = Deno.UnsafePointer.value(event);
    const port = openPort(winmm, "output", settings.index, Callback.event, callback);
    try {
      context.opened(toAddress(port));
      new OutputSender(settings, deviceOf(kernel, winmm, port, event)).run(context.isStopping);
    } finally {
      winmm.midiOutClose(port);
    }
  } finally {
    kernel.CloseHandle(event);
  }
}

function deviceOf(
  kernel: Kernel,
  winmm: WinMm,
  port: Deno.PointerValue,
  event: Deno.PointerValue,
): OutputDevice {
  return {
    sendShort: (packed) => winmm.midiOutShortMsg(port, packed),
    // Some drivers block in midiOutLongMsg. Others return at once, and finish later.
    sendLong(bytes, isGivenUp) {
      const header = new Header(kernel, bytes.length);
      header.data.set(bytes);
      let result = winmm.midiOutPrepareHeader(port, header.pointer, HEADER_BYTES) ||
        winmm.midiOutLongMsg(port, header.pointer, HEADER_BYTES);
      while (result === SENT && !header.isDone) {
        if (isGivenUp()) result = GIVEN_UP;
        else kernel.WaitForSingleObject(event, RECHECK_MS);
      }
      // A reset also sends controllers on every channel, so it is only for a port that is lost.
      if (result === GIVEN_UP) winmm.midiOutReset(port);
      const unprepared = winmm.midiOutUnprepareHeader(port, header.pointer, HEADER_BYTES);
      if (unprepared !== MIDIERR_STILLPLAYING && (result !== GIVEN_UP || header.isDone)) {
        header.free();
      }
      return result;
    },
  };
}
