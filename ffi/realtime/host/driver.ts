import { quote } from "../../../src/message/check.ts";
import { MidiError } from "../../../src/message/midi_error.ts";
import { wireBytes } from "../../../src/message/packed.ts";
import type {
  Direction,
  Driver,
  DriverHost,
  DriverPort,
  InputConnection,
  InputLink,
  PortLink,
} from "../../../src/port/driver.ts";
import { ON_UNHEARD_LOSS } from "../../../src/system/midi_system.ts";
import {
  CREATE_TRANSMITTER,
  type OnDroppedAtExit,
  type Transmitter,
} from "../../../src/port/transmitter.ts";
import { type LinkSetup, OPEN_ROUTE_LINK, type RouteLink } from "../../../src/route/link.ts";
import { silenceAll } from "../../../src/schedule/keys.ts";
import type { HostBackend, NativePort } from "../shared/backend.ts";
import type { Notice } from "../shared/layout.ts";
import type { ExitSteps, ExitWatch } from "../shared/system.ts";
import { HostInputs } from "./inputs.ts";
import { HostOutputs, type NativeOutput } from "./outputs.ts";
import { HostRoutes } from "./routes.ts";
import type { RealTimeThread } from "./thread.ts";
import { inTurn, isTurnUnderWay, type TurnTaker, turnTakers } from "./turns.ts";

/** No backend announces ports that come and go, so they are listed this often. */
const TICK_MS = 250;

/** A native backend as a driver. The script's thread opens and lists; the other does the rest. */
export class NativeDriver implements Driver, TurnTaker {
  readonly #backend: HostBackend;
  readonly #thread: RealTimeThread;
  readonly #inputs: HostInputs;
  readonly #outputs: HostOutputs;
  readonly #routes: HostRoutes;
  readonly #exit: ExitWatch;
  readonly #open = new Map<NativePort, PortLink>();
  readonly #ticker: ReturnType<typeof setInterval>;
  #host: DriverHost | undefined;
  #failure: Error | undefined;
  /** A thread that hangs in the backend may still touch any of it, so then nothing is freed. */
  #mayFree = true;
  #isReleased = false;

  /** It closes the backend and the thread with itself. */
  constructor(
    backend: HostBackend,
    thread: RealTimeThread,
    watchExit: (steps: ExitSteps) => ExitWatch,
  ) {
    this.#backend = backend;
    this.#thread = thread;
    this.#routes = new HostRoutes(thread);
    this.#inputs = new HostInputs(thread, this.#routes.setups);
    this.#outputs = new HostOutputs(thread);
    this.#exit = watchExit({
      endNotes: () => thread.command({ op: "endNotes" }),
      suspendForExit() {
        thread.command({ op: "suspendForExit" });
        backend.setExiting?.(true);
      },
      resume() {
        backend.setExiting?.(false);
        thread.command({ op: "resume" });
      },
      leave: () => this.#leave(),
    });
    this.#outputs.onActivity = () => this.#exit.moveLast();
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
    return this.#backend.listPorts();
  }

  async openInput(target: DriverPort | string, link: InputLink): Promise<InputConnection> {
    const port = await this.#openPort("input", target, link);
    return await this.#inputs.attach(port.token, link, () => this.#closePort(port));
  }

  async openOutput(target: DriverPort | string, link: PortLink): Promise<NativeOutput> {
    const port = await this.#openPort("output", target, link);
    return {
      ...port.limits,
      link,
      token: port.token,
      write: (bytes) => port.sendNow?.(bytes),
      close: () => this.#closePort(port),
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

  [OPEN_ROUTE_LINK](setup: LinkSetup): RouteLink {
    return this.#routes.open(setup);
  }

  [ON_UNHEARD_LOSS](): void {
    this.#exit.endInFailure();
  }

  keepAlive(isWanted: boolean): void {
    this.#thread.keepAlive(isWanted);
  }

  close(): Promise<void> {
    return inTurn(() => this.#release());
  }

  async beforeTurn(): Promise<void> {
    if (this.#hasFailed(false)) await this.#release();
  }

  #openPort(
    direction: Direction,
    target: DriverPort | string,
    link: PortLink,
  ): Promise<NativePort> {
    return inTurn(async () => {
      this.#throwIfFailed();
      const port = await this.#backend.open(direction, target).catch((cause: Error) => {
        const action = typeof target === "string"
          ? `create ${direction} ${quote(target)}`
          : `open ${direction} ${quote(target.name)}`;
        const code = cause instanceof MidiError ? cause.code : "portRefused";
        throw new MidiError(code, `Cannot ${action}: ${cause.message}`, { cause });
      });
      this.#open.set(port, link);
      this.#throwIfFailed();
      this.#host?.portsChanged();
      return port;
    });
  }

  #closePort(port: NativePort): Promise<void> {
    return inTurn(async () => {
      if (!this.#open.delete(port) || !this.#mayFree) return;
      await port.close();
      this.#host?.portsChanged();
    });
  }

  #tick(): void {
    this.#thread.watch(TICK_MS);
    this.#exit.moveLast();
    // A port that is being closed would disturb the listing, and each turn ends in a listing anyway.
    if (this.#hasFailed(true) || isTurnUnderWay()) return;
    for (const [port, link] of this.#open) {
      const dropped = port.takeDropped?.() ?? 0;
      if (dropped > 0) this.#inputs.overflowed(link, dropped);
      if (port.isConnected?.() === false) link.lost();
    }
    this.#host?.portsChanged();
  }

  #hear(notice: Notice): void {
    if (notice === "input") return this.#inputs.takeTurn();
    if (notice.kind === "routeTrouble") this.#routes.setups.get(notice.route)?.report(notice.text);
    if (notice.kind !== "trouble") return;
    const { direction, port, text, isLost } = notice;
    const link = (direction === "input" ? this.#inputs : this.#outputs).links.get(port);
    if (isLost) link?.lost(new MidiError("portLost", text));
    else link?.report(new MidiError("messagesDropped", text));
  }

  #threadDied(error: Error, hasEnded: boolean): void {
    this.#mayFree = hasEnded;
    // Only the thread knew which notes sound, so every channel is silenced.
    if (hasEnded && !this.#hasFailed(false)) {
      for (const port of this.#open.keys()) {
        for (const wire of silenceAll()) port.sendNow?.(wireBytes(wire));
      }
    }
    this.#fail(error);
  }

  #hasFailed(isTick: boolean): boolean {
    const failure = this.#isReleased ? undefined : this.#backend.failure?.(isTick);
    if (failure !== undefined) this.#fail(failure);
    return this.#failure !== undefined;
  }

  #throwIfFailed(): void {
    if (this.#hasFailed(false)) throw this.#failure;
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
    turnTakers.delete(this);
    clearInterval(this.#ticker);
    this.#exit.remove();
    this.#inputs.close();
    if (this.#thread.end === undefined) this.#mayFree = this.#thread.stopNow();
    if (!this.#mayFree) return;
    await this.#thread.terminate();
    this.#open.clear();
    await this.#backend.close();
    this.#thread.close();
  }

  #leave(): void {
    this.#outputs.tellDropped();
    if (!this.#thread.stopNow() || this.#backend.failure?.(false)) return;
    this.#isReleased = true;
    this.#backend.closeAtExit?.();
  }
}
