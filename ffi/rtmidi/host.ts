import { MidiError } from "../../src/message/midi_error.ts";
import type { Direction, DriverPort } from "../../src/port/driver.ts";
import type { HostBackend, NativePort } from "../realtime/shared/backend.ts";
import type { Api, ApiHost, ApiSetup, OpenHandle } from "./api.ts";
import { Handle } from "./handle.ts";
import { newLinkName, PortList } from "./port_list.ts";

const MAX_ATTEMPTS = 5;

/** The host half of the RtMidi backend, on any of its APIs. It closes the library with itself. */
export class RtMidiHost implements HostBackend {
  readonly name = "RtMidi";
  readonly api: Api;
  readonly threadUrl: string;
  readonly threadSettings: unknown;
  readonly server: string | undefined;
  readonly #host: ApiHost;
  readonly #setup: ApiSetup;
  readonly #list: PortList;
  readonly #open = new Set<Handle>();

  constructor(api: Api, host: ApiHost, setup: ApiSetup) {
    this.api = api;
    this.threadUrl = host.threadUrl;
    this.threadSettings = host.threadSettings;
    this.server = host.server;
    this.#host = host;
    this.#setup = setup;
    this.#list = new PortList(api, host);
  }

  listPorts(): DriverPort[] {
    return [...this.#list.ports("input"), ...this.#list.ports("output")];
  }

  async open(direction: Direction, target: DriverPort | string): Promise<NativePort> {
    if (typeof target === "string") this.api.checkVirtualName(target);
    const opened = typeof target === "string"
      ? await this.#create(direction, target)
      : await this.#connect(target);
    const { handle } = opened;
    const isOutput = direction === "output";
    this.#open.add(handle);
    return {
      token: this.#host.tokenOf(opened),
      limits: isOutput ? this.#host.limitsOf(opened) : undefined,
      takeDropped: isOutput ? undefined : this.#host.watchInput?.(opened),
      isConnected: () => this.#isConnected(opened),
      sendNow: isOutput ? (bytes) => handle.sendNow(bytes) : undefined,
      close: () => this.#free(handle),
    };
  }

  failure(isTick: boolean): Error | undefined {
    return this.#host.failure?.(isTick);
  }

  async close(): Promise<void> {
    if (this.#open.size > 0) await this.#host.settle?.();
    for (const handle of this.#open) await this.#free(handle).catch(console.error);
    await this.#host.close();
    this.#setup.library.close();
  }

  setExiting(isExiting: boolean): void {
    this.#host.setExiting?.(isExiting);
  }

  closeAtExit(): void {
    this.#host.closeAtExit?.([...this.#open]);
  }

  #indexOf({ id, direction }: DriverPort): number | undefined {
    return this.#list.ports(direction).find((port) => port.id === id)?.index;
  }

  #isConnected({ handle, target, ownName }: OpenHandle): boolean {
    if (target === undefined || ownName === undefined) return true;
    return this.#host.isLinked?.(handle.direction, ownName) ?? true;
  }

  async #free(handle: Handle): Promise<void> {
    this.#open.delete(handle);
    await (this.#host.free?.(handle) ?? handle.free());
  }

  async #create(direction: Direction, name: string): Promise<OpenHandle> {
    return await this.#withHandle(direction, undefined, name, async (handle) => {
      await handle.open(undefined, name);
      return true;
    }) as OpenHandle;
  }

  async #connect(target: DriverPort): Promise<OpenHandle> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const opened = await this.#tryToConnect(target);
      if (opened === undefined) continue;
      if (this.#isConnected(opened)) return opened;
      // RtMidi does not always look at whether the connection was made.
      await this.#free(opened.handle);
      throw new Error("the connection was refused");
    }
    throw new Error("the ports keep changing");
  }

  /** Gives nothing if the indexes shifted meanwhile, so that another device may have been opened. */
  #tryToConnect(target: DriverPort): Promise<OpenHandle | undefined> {
    const linkName = newLinkName();
    return this.#withHandle(target.direction, target, linkName, async (handle) => {
      const index = this.#indexOf(target);
      if (index === undefined) throw new MidiError("portLost", "it is gone");
      try {
        await handle.open(index, linkName);
      } catch (error) {
        if (this.#indexOf(target) === index) throw error;
        return false;
      }
      return this.#indexOf(target) === index;
    });
  }

  async #withHandle(
    direction: Direction,
    target: DriverPort | undefined,
    portName: string,
    open: (handle: Handle) => Promise<boolean>,
  ): Promise<OpenHandle | undefined> {
    const { library, clientName } = this.#setup;
    const handle = await Handle.create(library, this.api, direction, clientName);
    let opened: OpenHandle | undefined;
    try {
      await this.#host.prepare?.(handle, target);
      // Our own end is listed in the other direction.
      const across = direction === "input" ? "output" : "input";
      const before = this.#list.names(across);
      if (!await open(handle)) return undefined;
      await this.#host.settle?.();
      const ownName = this.#list.names(across).find((name, index) =>
        !before.includes(name) && this.api.stableName(name, index).endsWith(`:${portName}`)
      );
      return opened = { handle, target, ownName };
    } finally {
      if (opened === undefined) await this.#free(handle);
    }
  }
}
