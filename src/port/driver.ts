import type { Clock } from "../clock/clock.ts";

/** Which way messages go, as the script sees it: it reads an input and writes an output. */
export type Direction = "input" | "output";

/** A port as a {@linkcode Driver} lists it. */
export interface DriverPort {
  /** What users call it. It should stay the same when the device is plugged in again. */
  readonly name: string;
  /** Which way messages go. */
  readonly direction: Direction;
  /**
   * Unique among the ports of its direction; a new one means that the device was plugged in again.
   * The default is the name.
   */
  readonly id?: string;
}

/** What a {@linkcode Driver} can tell its system. */
export interface DriverHost {
  /** The system's clock. */
  readonly clock: Clock;
  /** Ports may have come or gone: the system lists them again. */
  portsChanged(): void;
  /** The driver cannot go on. Every port is lost, and the system reports `error`. */
  fail(error: Error): void;
}

/** What a {@linkcode Driver} can tell one open port. */
export interface PortLink {
  /** The device is gone. */
  lost(cause?: Error): void;
  /** Something went wrong, but the port carries on. */
  report(error: unknown): void;
}

/** What a {@linkcode Driver} can tell one open input. */
export interface InputLink extends PortLink {
  /** Bytes arrived, cut anywhere, at `time` (the default is now). They are not kept. */
  receive(bytes: Uint8Array, time?: number): void;
  /** The driver had to drop this many messages here. */
  overflow(dropped: number): void;
}

/** A driver's side of an open input. */
export interface InputConnection {
  /** Hands over at once what has arrived but still waits in the driver. */
  flush?(): void;
  /** Frees the port. It is called once. */
  close(): void | Promise<void>;
}

/** A driver's side of an open output. */
export interface OutputConnection {
  /** Sends one message, or a piece of a SysEx. If it gives a promise, the next write waits for it. */
  write(bytes: Uint8Array): void | Promise<void>;
  /**
   * For a driver with `aheadMs`: sends one or more whole messages at `time`, on the system's clock.
   * What is due already goes to `write`, whole and without waiting for a promise.
   */
  writeAt?(bytes: Uint8Array, time: number): void;
  /** Resolves when what was written has left a buffer of the driver's own. */
  drain?(): Promise<void>;
  /** Frees the port. It is called once. */
  close(): void | Promise<void>;
  /** The pace, unless the user sets one. The default is none. */
  readonly bytesPerSecond?: number;
  /** Has SysEx written in pieces of this size, so that it is paced too. The default is whole. */
  readonly sysexPieceBytes?: number;
  /** The longest SysEx that the port carries, with F0 and F7. */
  readonly maxSysexBytes?: number;
}

/**
 * A backend for `new MidiSystem(driver)`: a serial line, a socket, anything that carries bytes.
 * Names, decoding, timing, pacing and note tracking are done above it. Leave out what it cannot do.
 */
export interface Driver {
  /**
   * For a backend that times messages itself: `writeAt` gets each this many milliseconds early, 50
   * at most. From then on it cannot be cancelled.
   */
  readonly aheadMs?: number;
  /** Called once, before anything else. */
  start?(host: DriverHost): void;
  /** The ports that are there now. */
  listPorts(): readonly DriverPort[] | Promise<readonly DriverPort[]>;
  /** Opens a listed input. */
  openInput?(port: DriverPort, link: InputLink): InputConnection | Promise<InputConnection>;
  /** Opens a listed output. */
  openOutput?(port: DriverPort, link: PortLink): OutputConnection | Promise<OutputConnection>;
  /** Makes a port that others can send to. */
  createInput?(name: string, link: InputLink): InputConnection | Promise<InputConnection>;
  /** Makes a port that others can listen to. */
  createOutput?(name: string, link: PortLink): OutputConnection | Promise<OutputConnection>;
  /** Told whether the script must not exit: it has an input open, or waits for ports to change. */
  keepAlive?(isWanted: boolean): void;
  /** Called once, after every port has closed. */
  close?(): void | Promise<void>;
}
