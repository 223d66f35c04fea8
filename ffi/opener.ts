import { quote } from "../src/message/check.ts";
import type { Direction, DriverPort } from "../src/port/driver.ts";
import type { Backend } from "./backend/backend.ts";
import { newLinkName, PortList, stableName } from "./backend/port_list.ts";
import { APIS, type RtMidiApi } from "./native/apis.ts";
import { Handle } from "./native/handle.ts";
import type { Library } from "./native/library.ts";
import { toAddress } from "./native/symbols.ts";
import { firstMessage, spawn } from "./thread/spawn.ts";

const MAX_ATTEMPTS = 5;
const FREE_TIMEOUT_MS = 3000;

/** An open port of RtMidi. */
export interface Opened {
  readonly handle: Handle;
  /** RtMidi's name for our own end, where the backend lists that. */
  readonly ownName: string | undefined;
}

/** Opens and frees RtMidi's ports. Calls must not overlap. */
export class Opener {
  readonly list: PortList;
  readonly #library: Library;
  readonly #api: RtMidiApi;
  readonly #backend: Backend;
  readonly #clientName: string;

  constructor(library: Library, api: RtMidiApi, backend: Backend, clientName: string) {
    this.list = new PortList(api, backend);
    this.#library = library;
    this.#api = api;
    this.#backend = backend;
    this.#clientName = clientName;
  }

  /** Connects to a listed port, or makes a virtual one of a name. */
  async open(direction: Direction, target: DriverPort | string): Promise<Opened> {
    try {
      if (typeof target === "string") return await this.#create(direction, target);
      for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        const opened = await this.#connect(target);
        if (opened !== undefined) return opened;
      }
      throw new Error("the ports keep changing");
    } catch (cause) {
      const action = typeof target === "string"
        ? `create ${direction} ${quote(target)}`
        : `open ${direction} ${quote(target.name)}`;
      throw new Error(`Cannot ${action}: ${(cause as Error).message}`, { cause });
    }
  }

  async free(handle: Handle): Promise<void> {
    if (this.#api === "winmm" && handle.direction === "input") return await this.#freeAside(handle);
    // RtMidi frees a JACK output's buffer before it stops the callback that reads it, and libjack
    // stops a callback wherever it is. Without a port, the callback touches nothing.
    if (this.#api === "jack") {
      await handle.closePort();
      await this.#backend.settle?.();
    }
    await handle.free();
  }

  /** The same steps for JACK's ports, blocking, as the process is ending. */
  freeNow(handles: readonly Handle[]): void {
    for (const handle of handles) handle.closePortNow();
    if (handles.length > 0) this.#backend.settleNow?.();
    for (const handle of handles) handle.freeNow();
  }

  async #freeAside(handle: Handle): Promise<void> {
    const pointer = handle.disown();
    if (pointer === null) return;
    // Closing can deadlock while a SysEx comes in. Only a thread of our own can be left behind.
    const worker = spawn("freeInput", { path: this.#library.path, handle: toAddress(pointer) });
    let timer: ReturnType<typeof setTimeout> | undefined;
    const timeout = new Promise<never>((_, reject) => {
      const error = new Error("Cannot close an input as WinMM hangs: it stays open until exit");
      timer = setTimeout(() => reject(error), FREE_TIMEOUT_MS);
    });
    try {
      await Promise.race([firstMessage(worker), timeout]);
      await worker.terminate();
    } finally {
      clearTimeout(timer);
      worker.unref();
    }
  }

  async #create(direction: Direction, name: string): Promise<Opened> {
    const { hasVirtualPorts, maxNameBytes } = APIS[this.#api];
    // RtMidi would only print a warning, or cut the name short.
    if (!hasVirtualPorts) {
      throw new Error("WinMM has no virtual ports (a loopback driver such as loopMIDI adds some)");
    }
    if (new TextEncoder().encode(name).length > maxNameBytes) {
      throw new Error(`its name is longer than ${maxNameBytes} bytes`);
    }
    return await this.#withHandle(direction, name, async (handle) => {
      await handle.open(undefined, name);
      return true;
    }) as Opened;
  }

  /** Gives nothing if the indexes shifted meanwhile, so that another device may have been opened. */
  async #connect({ id, direction }: DriverPort): Promise<Opened | undefined> {
    const indexNow = (): number | undefined =>
      this.list.ports(direction).find((port) => port.id === id)?.index;
    const linkName = newLinkName();
    const opened = await this.#withHandle(direction, linkName, async (handle) => {
      const index = indexNow();
      if (index === undefined) throw new Error("it is gone");
      try {
        await handle.open(index, linkName);
      } catch (error) {
        if (indexNow() === index) throw error;
        return false;
      }
      return indexNow() === index;
    });
    // On JACK, RtMidi does not look at whether the connection was made.
    if (opened?.ownName && this.#backend.isLinked?.(direction, opened.ownName) === false) {
      await this.free(opened.handle);
      throw new Error("the connection was refused");
    }
    return opened;
  }

  async #withHandle(
    direction: Direction,
    portName: string,
    open: (handle: Handle) => Promise<boolean>,
  ): Promise<Opened | undefined> {
    const handle = await Handle.create(this.#library, this.#api, direction, this.#clientName);
    let opened: Opened | undefined;
    try {
      // Our own end is listed in the other direction.
      const across = direction === "input" ? "output" : "input";
      const before = this.list.names(across);
      if (!await open(handle)) return undefined;
      await this.#backend.settle?.();
      const ownName = this.list.names(across).find((name, index) =>
        !before.includes(name) && stableName(this.#api, name, index).endsWith(`:${portName}`)
      );
      return opened = { handle, ownName };
    } finally {
      if (opened === undefined) await this.free(handle);
    }
  }
}
