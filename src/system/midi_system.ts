import { type Clock, systemClock } from "../clock/clock.ts";
import { waitOnClock } from "../clock/virtual_clock.ts";
import { checkFunction, checkOptions, quote, show } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import { type LinkSetup, OPEN_ROUTE_LINK, openLocalLink, type RouteLink } from "../route/link.ts";
import type { Route, RouteOptions } from "../route/options.ts";
import { OpenRoute } from "../route/route.ts";
import { closeScheduler, runnerOf, Scheduler } from "../schedule/scheduler.ts";
import {
  ClosedPortError,
  LostPortError,
  type PortLifecycle,
  type PortSetup,
} from "../port/port_lifecycle.ts";
import { Directory, type Listed } from "../port/directory.ts";
import type { Direction, Driver, InputConnection } from "../port/driver.ts";
import { Emitter, type ListenOptions } from "../port/emitter.ts";
import type { PortInfo, SystemEvents } from "../port/events.ts";
import { Finder } from "../port/finder.ts";
import { InputPort } from "../port/input.ts";
import { OutputPort } from "../port/output.ts";
import { checkPortName, nameIn } from "../port/port_name.ts";
import type { Input, InputOptions, OpenOptions, Output, OutputOptions } from "../port/ports.ts";

/** Options of a {@linkcode MidiSystem}. */
export interface MidiSystemOptions {
  /** The default is the system clock. */
  readonly clock?: Clock;
}

/** The key under which a driver learns of a loss that nothing in the script listened for. */
export const ON_UNHEARD_LOSS: unique symbol = Symbol("onUnheardLoss");

/** Stops the players, clocks and routes of a system, for a process that is about to exit. */
export let stopSenders: (midi: MidiSystem) => void;

type AnyLifecycle = PortLifecycle<InputConnection>;
type Factory<Opened, Options> = (
  setup: PortSetup,
  options: Options,
) => { port: Opened; lifecycle: AnyLifecycle };

// JACK lists a program's ports before they can be connected.
const RETRIES_WHEN_WAITING = 20;
const RETRY_MS = 250;

/** The errors that a device or a backend causes. Their stack says nothing about the script. */
const OUTSIDE_CAUSES = ["portLost", "backendFailed", "messagesDropped"];

/** Shows an error that nothing listened for. */
function print(error: unknown): void {
  const isFromOutside = error instanceof MidiError && OUTSIDE_CAUSES.includes(error.code);
  console.error(isFromOutside ? error.message.replace(/\p{Cc}+/gu, " ") : error);
}

/**
 * The ports of one backend, with a clock and a scheduler. `openLoopback` and `openMidi` give
 * one; the constructor is for a {@linkcode Driver} of your own.
 */
export class MidiSystem implements AsyncDisposable {
  /** The clock that all times are on. */
  readonly clock: Clock;
  /** Schedules messages and functions on that clock. */
  readonly scheduler: Scheduler;
  readonly #driver: Driver & {
    [ON_UNHEARD_LOSS]?(): void;
    [OPEN_ROUTE_LINK]?(setup: LinkSetup): RouteLink;
  };
  readonly #directory: Directory;
  readonly #events = new Emitter<SystemEvents>(
    ["portAdded", "portRemoved", "error"],
    // What an error listener throws must not come back to it.
    (error, type) => type === "error" ? console.error(error) : this.#report(error),
    () => this.#updateKeepAlive(),
  );
  readonly #ports = new Map<AnyLifecycle, Input | Output>();
  readonly #routes = new Set<OpenRoute>();
  readonly #finder: Finder;
  #failure: Error | undefined;
  #closed: Promise<void> | undefined;

  /** Starts a system on a driver, which it closes with itself. */
  constructor(driver: Driver, options: MidiSystemOptions = {}) {
    checkOptions("create a MIDI system", options);
    const { clock = systemClock } = options;
    checkFunction("create a MIDI system", "driver.listPorts", driver?.listPorts);
    this.clock = clock;
    this.scheduler = new Scheduler({ clock, onError: this.#report });
    this.#driver = driver;
    this.#directory = new Directory(driver);
    this.#finder = new Finder(this.#directory, clock, () => this.#updateKeepAlive());
    this.#directory.watch((added, removed) => {
      for (const port of removed) this.#announce("portRemoved", port);
      for (const port of added) this.#announce("portAdded", port);
    });
    const portsChanged = (): void => {
      if (this.#isUsable()) this.#directory.refresh().catch(this.#report);
    };
    driver.start?.({ clock, portsChanged, fail: (error) => this.#fail(error) });
    portsChanged();
  }

  /** The ports that can be read. */
  listInputs(): Promise<PortInfo[]> {
    return this.#list("input");
  }

  /** The ports that can be written. */
  listOutputs(): Promise<PortInfo[]> {
    return this.#list("output");
  }

  /**
   * Opens the input that has exactly this name, or else the only one that contains it. It also
   * takes an entry of `listInputs()`.
   */
  openInput(name: string | PortInfo, options: OpenOptions & InputOptions = {}): Promise<Input> {
    return this.#findAndOpen("input", name, options, InputPort.create);
  }

  /**
   * Opens the output that has exactly this name, or else the only one that contains it. It also
   * takes an entry of `listOutputs()`.
   */
  openOutput(name: string | PortInfo, options: OpenOptions & OutputOptions = {}): Promise<Output> {
    return this.#findAndOpen("output", name, options, OutputPort.create);
  }

  /** Makes a virtual port that other programs, and `openOutput`, can send to. */
  createInput(name: string, options: InputOptions = {}): Promise<Input> {
    return this.#open("input", name, undefined, options, InputPort.create);
  }

  /** Makes a virtual port that other programs, and `openInput`, can listen to. */
  createOutput(name: string, options: OutputOptions = {}): Promise<Output> {
    return this.#open("output", name, undefined, options, OutputPort.create);
  }

  /**
   * Passes what arrives on `input` on to `output`, filtered and changed as `options` say. Between
   * native ports it runs on the real-time thread, and never waits for the script. It lasts until
   * it or one of its ports is closed.
   */
  route(input: Input, output: Output, options: RouteOptions = {}): Route {
    this.#checkUsable("create a route");
    const from = this.#ownPort(input, InputPort, "first argument must be an input");
    const to = this.#ownPort(output, OutputPort, "second argument must be an output");
    return new OpenRoute(from, to, options, {
      report: this.#report,
      routes: this.#routes,
      openLink: (setup) =>
        this.#driver[OPEN_ROUTE_LINK]?.(setup) ??
          openLocalLink(runnerOf(this.scheduler).timers, setup),
    });
  }

  /**
   * Adds a listener, and gives a function that removes it. One for ports that come or go keeps the
   * script alive.
   */
  on<Type extends keyof SystemEvents>(
    type: Type,
    listener: (event: SystemEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    if (this.#closed !== undefined) throw this.#refusal("listen");
    return this.#events.on(type, listener, options);
  }

  /** Cancels the function tasks, lets the outputs finish, and closes every port. */
  close(): Promise<void> {
    if (this.#closed !== undefined) return this.#closed;
    let settle = (): void => {};
    // Set first, as a listener may close again; only the first caller hears of a failure.
    this.#closed = new Promise((resolve) => settle = resolve);
    return this.#finish().finally(settle);
  }

  /** The same as {@linkcode MidiSystem.close}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #finish(): Promise<void> {
    this.#finder.giveUp(this.#refusal("wait for a port"));
    const outputs = [...this.#ports.values()].filter((port) => port instanceof OutputPort);
    const closing = Promise.allSettled(outputs.map((output) => output.close()));
    closeScheduler(this.scheduler);
    const results = await closing;
    for (const lifecycle of this.#ports.keys()) lifecycle.flush();
    await Promise.all([...this.#ports.values()].map((port) => port.close()));
    try {
      await this.#driver.close?.();
    } finally {
      this.#events.removeAll();
    }
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }

  #ownPort<Port extends InputPort | OutputPort>(
    port: unknown,
    kind: new (...args: never[]) => Port,
    rule: string,
  ): Port {
    if (port instanceof kind && port.scheduler === this.scheduler) return port;
    const received = port instanceof InputPort || port instanceof OutputPort
      ? `the ${port instanceof InputPort ? "input" : "output"} ${quote(port.name)}`
      : show(port);
    throw new TypeError(
      `Cannot create a route as its ${rule} that this system has opened: received ${received}`,
    );
  }

  async #list(direction: Direction): Promise<PortInfo[]> {
    this.#checkUsable(`list ${direction}s`);
    await this.#directory.refresh();
    return this.#directory.ports(direction).map(({ name }) => ({ name, direction }));
  }

  async #findAndOpen<Opened extends Input | Output, Options>(
    direction: Direction,
    query: string | PortInfo,
    options: Options & OpenOptions,
    create: Factory<Opened, Options>,
  ): Promise<Opened> {
    const name = nameIn(query, direction);
    checkOptions(`open an ${direction}`, options);
    for (let retries = options.wait ? RETRIES_WHEN_WAITING : 0;; retries--) {
      this.#checkUsable(`open ${direction} ${quote(name)}`);
      const listed = await this.#finder.find(direction, query, options);
      try {
        return await this.#open(direction, name, listed, options, create);
      } catch (error) {
        const isWrongCall = error instanceof RangeError || error instanceof TypeError;
        if (retries === 0 || isWrongCall || !this.#isUsable()) throw error;
      }
      await waitOnClock(this.clock, this.scheduler.sleep(RETRY_MS));
    }
  }

  async #open<Opened extends Input | Output, Options>(
    direction: Direction,
    query: string,
    listed: Listed | undefined,
    options: Options & OpenOptions,
    create: Factory<Opened, Options>,
  ): Promise<Opened> {
    checkPortName(`create an ${direction}`, query);
    checkOptions(`open an ${direction}`, options);
    this.#checkUsable(`open ${direction} ${quote(query)}`);
    const { port, lifecycle } = create({
      scheduler: this.scheduler,
      driver: this.#driver,
      directory: this.#directory,
      report: this.#report,
      direction,
      query,
      listed,
      reconnect: listed !== undefined && options.reconnect === true,
      isClosing: () => this.#closed !== undefined,
      onRelease: () => {
        this.#ports.delete(lifecycle);
        this.#updateKeepAlive();
      },
    }, options);
    this.#ports.set(lifecycle, port);
    try {
      await lifecycle.open();
    } catch (error) {
      await port.close();
      throw error;
    }
    this.#updateKeepAlive();
    return port;
  }

  #announce(type: "portAdded" | "portRemoved", { name, direction }: Listed): void {
    if (this.#closed === undefined) this.#events.emit(type, { name, direction });
  }

  #updateKeepAlive(): void {
    // An input that waits for its device to come back is still an open input.
    const hasInput = [...this.#ports.values()].some((port) => port instanceof InputPort);
    const isWanted = hasInput || this.#isWatched() || this.#finder.isWaiting;
    try {
      this.#driver.keepAlive?.(this.#isUsable() && isWanted);
    } catch (error) {
      this.#report(error);
    }
  }

  #isWatched(): boolean {
    return this.#events.isHeard("portAdded") || this.#events.isHeard("portRemoved");
  }

  #noteLoss(): void {
    if (this.#closed === undefined && !this.#events.has("error")) this.#driver[ON_UNHEARD_LOSS]?.();
  }

  #fail(error: Error): void {
    if (this.#failure !== undefined) return;
    this.#failure = error;
    if (this.#isWatched()) this.#noteLoss();
    // While the system closes, a failure matters only if it costs messages; then close() rejects.
    if (this.#closed === undefined) this.#report(error);
    this.#finder.giveUp(this.#refusal("wait for a port"));
    for (const lifecycle of [...this.#ports.keys()]) lifecycle.lose(error, true);
    this.#updateKeepAlive();
  }

  #isUsable(): boolean {
    return this.#closed === undefined && this.#failure === undefined;
  }

  #checkUsable(action: string): void {
    if (!this.#isUsable()) throw this.#refusal(action);
  }

  #refusal(action: string): Error {
    const cause = this.#failure;
    return cause === undefined || this.#closed !== undefined
      ? new MidiError("portClosed", `Cannot ${action} as the MIDI system is closed`)
      : new MidiError(
        "backendFailed",
        `Cannot ${action} as the MIDI system has failed: ${cause.message}`,
        { cause },
      );
  }

  readonly #report = (error: unknown): void => {
    // Inputs stay open while the outputs finish, so a listener may send to a closed output.
    if (this.#closed !== undefined && error instanceof ClosedPortError) return;
    if (error instanceof LostPortError) this.#noteLoss();
    // A failure is reported once, and not again for each port that it closes.
    if (error instanceof Error && this.#failure && error.cause === this.#failure) return;
    if (!this.#events.emit("error", { error })) print(error);
  };

  static {
    stopSenders = (midi) => {
      for (const port of [...midi.#ports.values()]) {
        if (port instanceof OutputPort) port.stopSenders();
      }
    };
  }
}
