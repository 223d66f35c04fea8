// What each of RtMidi's APIs supplies, in a folder of its own.
import type { Direction, DriverPort } from "../../src/port/driver.ts";
import type { OutputLimits } from "../realtime/shared/backend.ts";
import type { WakeToken } from "../realtime/shared/system.ts";
import type { Handle, HandleKind } from "./handle.ts";
import type { Library } from "./library.ts";

/** A MIDI interface of the operating system. */
export type RtMidiApi = "alsa" | "jack" | "coremidi" | "winmm";

/** What an API is opened with. */
export interface ApiSetup {
  readonly library: Library;
  readonly clientName: string;
  /** For a thread of the API's own that wakes the real-time thread. */
  readonly wakeToken: WakeToken;
}

/** One API, before it is opened. */
export interface Api extends HandleKind {
  readonly name: RtMidiApi;
  /** The one operating system that has it, if there is only one. */
  readonly onlyOn?: typeof Deno.build.os;
  /** Whether no two ports have the same full name, so that it can serve as an id. */
  readonly hasUniqueNames: boolean;
  /** RtMidi's name without the part that changes when a device is plugged in again. */
  stableName(name: string, index: number): string;
  /** Throws unless a virtual port can have this name. RtMidi would only warn, or cut it short. */
  checkVirtualName(name: string): void;
  /** Rejects, with the way out, if the API does not work on this machine. */
  open(setup: ApiSetup): Promise<ApiHost>;
}

/** An open port of RtMidi. */
export interface OpenHandle {
  readonly handle: Handle;
  /** The listed port that it is connected to. A virtual port has none. */
  readonly target: DriverPort | undefined;
  /** RtMidi's name for our own end, where the API lists that. */
  readonly ownName: string | undefined;
}

/** An open API on the script's thread. It knows what RtMidi does not pass on. */
export interface ApiHost {
  /** As in `HostBackend`. */
  readonly threadUrl: string;
  readonly threadSettings: unknown;
  /** The name and version of what stands in for the API's usual server. */
  readonly server?: string;
  /** RtMidi's names for the ports, by index. */
  names(direction: Direction): string[];
  /** Called for an input that has just opened. Gives `takeDropped`, as in `NativePort`. */
  watchInput?(input: OpenHandle): (() => number) | undefined;
  /** What the thread half needs to write or read a port. */
  tokenOf(port: OpenHandle): unknown;
  limitsOf(output: OpenHandle): OutputLimits;
  /** Why it can no longer be used, if so. `isTick` is true four times a second. */
  failure?(isTick: boolean): Error | undefined;
  /** Called for a new handle, before its port is opened. */
  prepare?(handle: Handle, target: DriverPort | undefined): void | Promise<void>;
  /** Resolves when a port that was just opened carries messages, and one just closed is unused. */
  settle?(): Promise<void>;
  /** Whether anything is connected to our own end. */
  isLinked?(direction: Direction, ownName: string): boolean;
  /** Frees a handle, where `handle.free()` alone is not safe. */
  free?(handle: Handle): Promise<void>;
  close(): void | Promise<void>;
  /** As in `HostBackend`. */
  setExiting?(isExiting: boolean): void;
  /** Frees the open handles and closes, blocking, where the end of the process is not enough. */
  closeAtExit?(handles: readonly Handle[]): void;
}

/** Throws if the name of a virtual port is longer than `maxBytes`. */
export function checkNameLength(name: string, maxBytes: number): void {
  if (new TextEncoder().encode(name).length <= maxBytes) return;
  throw new Error(`its name is longer than ${maxBytes} bytes`);
}
