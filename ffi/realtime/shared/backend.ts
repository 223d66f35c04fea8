// What a native backend supplies. Its host half runs on the script's thread, and its thread half
// on the real-time thread.
import type { Clock } from "../../../src/clock/clock.ts";
import type { Wire } from "../../../src/message/packed.ts";
import type { Direction, DriverPort, OutputConnection } from "../../../src/port/driver.ts";

/** How fast, and in what pieces, a port takes its messages. */
export type OutputLimits = Pick<
  OutputConnection,
  "bytesPerSecond" | "sysexPieceBytes" | "maxSysexBytes"
>;

/** A port that the host half has opened. */
export interface NativePort {
  /** Tells the thread half which port this is. It crosses as JSON. */
  readonly token: unknown;
  readonly limits?: OutputLimits;
  /** Asked four times a second, as a device can go and return between two listings. */
  isConnected?(): boolean;
  /** Asked as often: how many messages an input has lost where the thread half cannot see it. */
  readonly takeDropped?: () => number;
  /** Sends a short message from the script's thread. Called only after the other thread died. */
  sendNow?(bytes: Uint8Array): void;
  /** Called once, after the thread half has let go of the port. */
  close(): Promise<void>;
}

/** Lists, opens and closes ports. Calls that give a promise never overlap. */
export interface HostBackend {
  /** What error messages call the library. */
  readonly name: string;
  /** The module whose `main` calls `runThread`. Import it, so that bundles and caches have it. */
  readonly threadUrl: string;
  /** What the thread half is opened with. It may hold shared memory. */
  readonly threadSettings: unknown;
  listPorts(): DriverPort[];
  /** Connects to a listed port, or makes a virtual one of a name. */
  open(direction: Direction, target: DriverPort | string): Promise<NativePort>;
  /** Why the backend can no longer be used, if so. `isTick` is true four times a second. */
  failure?(isTick: boolean): Error | undefined;
  /** Closes the ports that are still open, and then the backend. The other thread has ended. */
  close(): Promise<void>;
  /** Told, with true, that Deno may now end every thread, and with false that the script lives on. */
  setExiting?(isExiting: boolean): void;
  /** Does what the system needs of a process that is ending. It must block until that is done. */
  closeAtExit?(): void;
}

/** What the thread half can tell the script about one port. */
export interface PortReporter {
  /** Messages were lost, but the port carries on. */
  report(text: string): void;
  /** The device is gone. */
  lost(text: string): void;
}

/** Writes to one output. No method may block or throw. */
export interface Writer {
  /** Whether a write of this many bytes would be taken now. If not, it is asked again in 1 ms. */
  hasRoom(bytes: number): boolean;
  /** Takes a packed short message, or a SysEx or a piece of one. */
  write(wire: Wire): void;
  /** Whether all that was written has reached its receivers. Closing and exit wait for that. */
  isDelivered(): boolean;
  /** Whether a SysEx is still going out in the background. `drain()` waits for that. */
  isSendingSysex?(): boolean;
  /** Gives up such a SysEx, as notes have to end now. */
  abortSysex?(): void;
  close?(): void;
}

/** Takes what arrives on one input. */
export interface InputSink extends PortReporter {
  /** The first `length` of `bytes` arrived, cut anywhere. They are not kept. */
  receive(bytes: Uint8Array, length: number, time: number): void;
  /** This many messages are missing here. */
  overflow(dropped: number): void;
}

/** Reads one input. */
export interface Reader {
  /** False if the backend wakes the thread when something arrives. */
  readonly isPolled: boolean;
  /** Moves what has arrived to the sink, a few hundred messages at most. True if more waits. */
  read(now: number): boolean;
  close?(): void;
}

/** Turns the tokens of open ports into writers and readers. */
export interface ThreadBackend<OutputToken = unknown, InputToken = unknown> {
  /** `bytesPerSecond` is the pace at which it will be fed, if there is one. */
  openWriter(token: OutputToken, reporter: PortReporter, bytesPerSecond?: number): Writer;
  openReader(token: InputToken, sink: InputSink): Reader;
  close(): void;
}

/** What the real-time thread offers its backend. */
export interface ThreadContext {
  /** It agrees with the script's clock. */
  readonly clock: Clock;
}
