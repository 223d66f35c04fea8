import { wireBytes } from "../src/message/packed.ts";
import type {
  Direction,
  Driver,
  DriverHost,
  DriverPort,
  InputConnection,
  InputLink,
  PortLink,
} from "../src/port/driver.ts";
import { ON_UNHEARD_LOSS } from "../src/port/system.ts";
import {
  CREATE_TRANSMITTER,
  type OnDroppedAtExit,
  type Transmitter,
} from "../src/port/transmitter.ts";
import { silenceAll } from "../src/schedule/keys.ts";
import type { Backend } from "./backend/backend.ts";
import { endInFailure, ExitGuard } from "./exit.ts";
import { APIS, type RtMidiApi } from "./native/apis.ts";
import type { Library } from "./native/library.ts";
import { type Opened, Opener } from "./opener.ts";
import type { RealTimeThread } from "./thread/host.ts";
import { HostInputs } from "./thread/host_input.ts";
import { HostOutputs, type NativeOutput } from "./thread/host_output.ts";
import type { Notice } from "./thread/layout.ts";
import { inTurn, isTurnUnderWay, type TurnTaker, turnTakers } from "./turns.ts";

/** No backend announces ports that come and go, so they are listed this often. */
const TICK_MS = 250;

/** What {@link RtMidiDriver} takes over, and closes with itself. */
export interface DriverParts {
  readonly library: Library;
  readonly api: RtMidiApi;
  readonly backend: Backend;
  readonly thread: RealTimeThread;
  readonly clientName: string;
  readonly exitOnSignal: boolean;
}

/** RtMidi as a driver. The script's thread opens and lists; the real-time thread does the rest. */
export class RtMidiDriver implements Driver, TurnTaker {
  readonly #parts: DriverParts;
  readonly #opener: Opener;
  readonly #inputs: HostInputs;
  readonly #outputs: HostOutputs;
  readonly #guard: ExitGuard;
  /** Every open port. One that is connected to another has a link, to be told if that ends. */
  readonly #open = new Map<Opened, PortLink | undefined>();
  readonly #ticker: ReturnType<typeof setInterval>;
  #host: DriverHost | undefined;
  #failure: Error | undefined;
  /** A thread that hangs in RtMidi may still touch any of it, so then nothing is freed. */
  #mayFree = true;
  #isReleased = false;

  constructor(parts: DriverParts) {
    const { library, api, backend, thread, clientName, exitOnSignal } = this.#parts = parts;
    this.#opener = new Opener(library, api, backend, clientName);
    this.#inputs = new HostInputs(thread);
    this.#outputs = new HostOutputs(thread);
    this.#guard = new ExitGuard({
      hush: () => thread.command({ op: "hush" }),
      resume: () => thread.command({ op: "resume" }),
      leave: () => this.#leave(),
    }, exitOnSignal);
    this.#outputs.onActivity = this.#guard.moveLast;
    thread.listener = {
      notice: (notice) => this.#hear(notice),
      died: (error, hasEnded) => this.#threadDied(error, hasEnded),
    };
    Deno.unrefTimer(this.#ticker = setInterval(() => this.#tick(), TICK_MS));
    turnTakers.add(this);
  }

  start(host: DriverHost): void {
    this.#host = host;
  }

  listPorts(): DriverPort[] {
    this.#throwIfFailed();
    return [...this.#opener.list.ports("input"), ...this.#opener.list.ports("output")];
  }

  async openInput(target: DriverPort | string, link: InputLink): Promise<InputConnection> {
    const opened = await this.#openPort("input", target, link);
    const detach = await this.#inputs.attach(opened.handle.address, link);
    return {
      flush: () => this.#inputs.flush(),
      close: () => detach().then(() => this.#closePort(opened)),
    };
  }

  async openOutput(target: DriverPort | string, link: PortLink): Promise<NativeOutput> {
    const opened = await this.#openPort("output", target, link);
    const { api, backend } = this.#parts;
    return {
      ...APIS[api],
      link,
      handle: opened.handle.address,
      flow: opened.ownName === undefined ? undefined : backend.flowOf?.(opened.ownName),
      isSysexBlocking: api === "winmm",
      write: (bytes) => opened.handle.sendNow(bytes),
      close: () => this.#closePort(opened),
    };
  }

  createInput(name: string, link: InputLink): Promise<InputConnection> {
    return this.openInput(name, link);
  }

  createOutput(name: string, link: PortLink): Promise<NativeOutput> {
    return this.openOutput(name, link);
  }

  [CREATE_TRANSMITTER](onDropped: OnDroppedAtExit): Transmitter {
    return this.#outputs.createTransmitter(onDropped);
  }

  [ON_UNHEARD_LOSS](): void {
    endInFailure();
  }

  keepAlive(isWanted: boolean): void {
    this.#parts.thread.keepAlive(isWanted);
  }

  close(): Promise<void> {
    return inTurn(() => this.#release());
  }

  async beforeTurn(): Promise<void> {
    if (this.#checkBackend(false)) await this.#release();
  }

  #openPort(direction: Direction, target: DriverPort | string, link: PortLink): Promise<Opened> {
    return inTurn(async () => {
      this.#throwIfFailed();
      const opened = await this.#opener.open(direction, target);
      this.#open.set(opened, typeof target === "string" ? undefined : link);
      this.#throwIfFailed();
      this.#host?.portsChanged();
      return opened;
    });
  }

  #closePort(opened: Opened): Promise<void> {
    return inTurn(async () => {
      if (!this.#open.delete(opened) || !this.#mayFree) return;
      await this.#opener.free(opened.handle);
      this.#host?.portsChanged();
    });
  }

  #tick(): void {
    this.#parts.thread.watch(TICK_MS);
    this.#guard.moveLast();
    // RtMidi prints a warning if a port goes while it is listed, and each turn ends in a listing.
    if (this.#checkBackend(true) || isTurnUnderWay()) return;
    // A device that went and came between two listings looks unchanged, but is no longer connected.
    for (const [{ handle, ownName }, link] of this.#open) {
      if (link === undefined || ownName === undefined) continue;
      if (this.#parts.backend.isLinked?.(handle.direction, ownName) === false) link.lost();
    }
    this.#host?.portsChanged();
  }

  #hear(notice: Notice): void {
    if (notice === "input") {
      this.#inputs.takeTurn();
    } else if (notice.kind === "inputTrouble") {
      this.#inputs.links.get(notice.input)?.report(new Error(notice.text));
    } else if (notice.kind === "outputTrouble") {
      const link = this.#outputs.links.get(notice.lane);
      link?.[notice.isFatal ? "lost" : "report"](new Error(notice.text));
    }
  }

  #threadDied(error: Error, hasEnded: boolean): void {
    this.#mayFree = hasEnded;
    // What sounds was known to the thread alone.
    if (hasEnded && !this.#checkBackend(false)) {
      for (const { handle } of this.#open.keys()) {
        if (handle.direction !== "output") continue;
        for (const wire of silenceAll()) handle.sendNow(wireBytes(wire));
      }
    }
    this.#fail(error);
  }

  /** Says whether the driver has failed. */
  #checkBackend(isTick: boolean): boolean {
    const failure = this.#isReleased ? undefined : this.#parts.backend.failure?.(isTick);
    if (failure !== undefined) this.#fail(failure);
    return this.#failure !== undefined;
  }

  #throwIfFailed(): void {
    if (this.#checkBackend(false)) throw this.#failure;
  }

  #fail(error: Error): void {
    if (this.#failure !== undefined) return;
    this.#failure = error;
    this.#host?.fail(error);
    void this.close();
  }

  async #release(): Promise<void> {
    if (this.#isReleased) return;
    this.#isReleased = true;
    const { library, backend, thread } = this.#parts;
    turnTakers.delete(this);
    clearInterval(this.#ticker);
    this.#guard.remove();
    this.#inputs.close();
    if (thread.end === undefined) this.#mayFree = thread.stopNow();
    if (!this.#mayFree) return;
    await thread.terminate();
    if (this.#open.size > 0) await backend.settle?.();
    for (const { handle } of this.#open.keys()) {
      await this.#opener.free(handle).catch(console.error);
    }
    this.#open.clear();
    backend.close();
    library.close();
  }

  /** A JACK server waits seconds for a client that vanished; other backends need no farewell. */
  #leave(): void {
    const { api, backend, thread } = this.#parts;
    this.#outputs.tellDropped();
    if (!thread.stopNow() || api !== "jack" || backend.failure?.(false)) return;
    this.#isReleased = true;
    this.#opener.freeNow([...this.#open.keys()].map(({ handle }) => handle));
    backend.close();
  }
}
