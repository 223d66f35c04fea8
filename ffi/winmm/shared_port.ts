import type { NativePort } from "../realtime/shared/backend.ts";
import type { WakeToken } from "../realtime/shared/system.ts";

/** One use of a port, by one input or output of the script. */
export interface PortUse extends Pick<NativePort, "token" | "limits" | "sendNow"> {
  leave(): void;
}

/** An open handle of WinMM. A port has one at most, so all its users in a script share it. */
export interface SharedPort {
  /** Waits for the driver to open it. Until then only `closeAtExit` may be called. */
  opened(): Promise<void>;
  /** Whether the handle still works. It is asked four times a second. */
  isConnected(): boolean;
  /** `wakeToken` is that of the user's real-time thread. */
  join(wakeToken: WakeToken): PortUse;
  /** The device has left the list. */
  giveUp?(): void;
  /** False if the driver hangs, and the port stays open. */
  close(): Promise<boolean>;
  closeAtExit(): void;
}
