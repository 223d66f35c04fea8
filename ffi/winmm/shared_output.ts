import { OutputThread } from "../os/port_thread/output_host.ts";
import { SYSEX_PIECE_BYTES } from "../os/port_thread/output_writer.ts";
import { tryToOpenSystemLibrary } from "../os/win32/system_library.ts";
import { manufacturerOfOutput, type WinMm } from "../os/win32/winmm.ts";
import { OUTPUT_THREAD_URL } from "./output_thread.ts";
import type { SharedPort } from "./shared_port.ts";
import type { OutputToken } from "./thread.ts";

/** How many outputs of a script can be open on one port. */
const MAX_USERS = 64;
/** A slower port holds us back by itself, as each piece of a SysEx waits for the one before. */
const BYTES_PER_SECOND = 30_000;
const WINE_MANUFACTURER = 0xff;

/** Wine's drivers put F0 and F7 round each piece of a SysEx. Those of Windows take it in pieces. */
function needsWholeSysex(winmm: WinMm, index: number): boolean {
  if (manufacturerOfOutput(winmm, index) !== WINE_MANUFACTURER) return false;
  const wine = tryToOpenSystemLibrary("ntdll.dll", { wine_get_version: { type: "pointer" } });
  wine?.close();
  return wine !== undefined;
}

export function openSharedOutput(winmm: WinMm, index: number): SharedPort {
  const isSysexWhole = needsWholeSysex(winmm, index);
  const shape = { seats: MAX_USERS, isSysexWhole };
  const thread = new OutputThread<string>(OUTPUT_THREAD_URL, { index }, shape);
  let handle = "";
  return {
    async opened() {
      handle = await thread.opened();
    },
    isConnected: () => !thread.isLost,
    join() {
      const token: OutputToken = { ...thread.takeSeat(), handle };
      return {
        token,
        limits: {
          bytesPerSecond: BYTES_PER_SECOND,
          sysexPieceBytes: isSysexWhole ? undefined : SYSEX_PIECE_BYTES,
        },
        sendNow: (bytes) => thread.sendNow(token, bytes),
        leave: () => thread.leaveSeat(token),
      };
    },
    giveUp: () => thread.giveUp(),
    close: () => thread.stop(),
    closeAtExit: () => thread.stopNow(),
  };
}
