import { quote } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import type { Scheduler } from "../schedule/scheduler.ts";
import type { Directory, Listed } from "./directory.ts";
import type { Direction, Driver, DriverPort, PortLink } from "./driver.ts";
import type { PortState } from "./events.ts";
import { matchName, portPart } from "./port_name.ts";

/** The use of a port that has been closed. */
export class ClosedPortError extends MidiError {}

/** The loss of a port's device. */
export class LostPortError extends MidiError {}

/** What an input or an output does when its connection opens, goes and comes back. */
export interface PortHooks<Connection> {
  /** Opens the device, or makes a virtual port. Gives nothing if the driver cannot do that. */
  open(port: DriverPort | undefined, link: PortLink): Connection | Promise<Connection> | undefined;
  attach?(connection: Connection): void | Promise<void>;
  /** Stops using the connection. `isLost` says that the device is gone. */
  detach?(isLost: boolean): void | Promise<void>;
  disconnected(error: Error, isFinal: boolean): void;
  reconnected(): void;
}

/** Where a port belongs, and which device it is for. */
export interface PortSetup {
  readonly scheduler: Scheduler;
  readonly driver: Driver;
  readonly directory: Directory;
  readonly report: (error: unknown) => void;
  readonly direction: Direction;
  /** The name as the user gave it. */
  readonly query: string;
  /** Absent for a virtual port. */
  readonly listed?: Listed;
  readonly reconnect: boolean;
  /** Whether the whole system is closing. */
  readonly isClosing: () => boolean;
  readonly onRelease: () => void;
}

/** Ties a port to its device: opens it, notices when it goes, and finds it again. */
export class PortLifecycle<Connection extends { flush?(): void; close(): void | Promise<void> }> {
  readonly name: string;
  readonly setup: PortSetup;
  readonly #hooks: PortHooks<Connection>;
  #listed: Listed | undefined;
  #connection: Connection | undefined;
  /** The link of the present connection; a loss that an older link tells of is ignored. */
  #link: PortLink | undefined;
  #state: PortState = "disconnected";
  #loss: Error | undefined;
  /** The opening or closing that is under way. The next one waits for it. */
  #work: Promise<void> = Promise.resolve();
  /** How many ports had its name when it was opened. */
  #namesakes = 0;
  /** Set while `lose` hands over the input that came before the loss. */
  #isLosing = false;
  #isLossFinal = false;
  #hasToldFinalLoss = false;
  #isReconnecting = false;
  #refusedBy: Listed | undefined;
  #unwatch: (() => void) | undefined;

  constructor(setup: PortSetup, hooks: PortHooks<Connection>) {
    this.name = setup.listed?.name ?? setup.query;
    this.setup = setup;
    this.#hooks = hooks;
  }

  get state(): PortState {
    return this.#state;
  }

  get connection(): Connection | undefined {
    return this.#connection;
  }

  /** The error for a use of the port after it closed or was lost. */
  refusal(verb: string): Error {
    const cause = this.#loss;
    const start = `Cannot ${verb} ${this.setup.direction} ${quote(this.name)} as it`;
    return cause === undefined
      ? new ClosedPortError("portClosed", `${start} is closed`)
      : new MidiError("portLost", `${start} was disconnected: ${cause.message}`, { cause });
  }

  async open(): Promise<void> {
    const opening = this.#connect(this.setup.listed);
    this.#work = opening.catch(() => {});
    await opening;
    if (this.#state === "closed") throw this.refusal("open");
    this.#unwatch = this.setup.directory.watch(() => this.#checkListing());
    this.#checkListing();
  }

  /** Has the driver hand over the input that it still holds. It never throws. */
  flush(): void {
    try {
      this.#connection?.flush?.();
    } catch (error) {
      this.setup.report(error);
    }
  }

  /** Takes the connection down. Unless the loss `isFinal`, the port waits for its device. */
  lose(cause: Error, isFinal = !this.setup.reconnect): void {
    this.#isLossFinal ||= isFinal;
    // The driver's `flush`, or a listener that it reaches, may tell of the same loss again.
    if (this.#isLosing) return;
    this.#isLosing = true;
    // What arrived before the loss is still delivered.
    this.flush();
    this.#isLosing = false;
    const isNews = this.#state === "open" || (this.#isLossFinal && !this.#hasToldFinalLoss);
    if (this.#state === "closed" || !isNews) return;
    this.#hasToldFinalLoss = this.#isLossFinal;
    this.#state = "disconnected";
    this.#loss = cause;
    this.#dropConnection(true);
    const text = `Lost ${this.setup.direction} ${quote(this.name)}: ${cause.message}`;
    this.#hooks.disconnected(new LostPortError("portLost", text, { cause }), this.#isLossFinal);
  }

  /** Frees the device for good. It never rejects. */
  async release(): Promise<void> {
    this.#state = "closed";
    this.#unwatch?.();
    this.#dropConnection(false);
    // A driver that closes the port from inside `open` gets here before that work is recorded.
    for (let work; work !== this.#work;) await (work = this.#work);
    this.setup.onRelease();
  }

  async #connect(listed: Listed | undefined): Promise<void> {
    let earlyLoss: Error | undefined;
    const link: PortLink = {
      lost: (cause = new MidiError("portLost", "the device is gone")) => {
        if (this.#link === link) this.lose(cause);
        else earlyLoss = cause;
      },
      report: this.setup.report,
    };
    const connection = await this.#hooks.open(listed?.source, link);
    if (connection === undefined) {
      const { direction } = this.setup;
      const lack = listed === undefined ? "virtual ports" : `${direction}s`;
      throw new MidiError(
        "notSupported",
        `Cannot open ${direction} ${quote(this.name)} as this backend has no ${lack}`,
      );
    }
    try {
      if (earlyLoss !== undefined) throw earlyLoss;
      await this.#hooks.attach?.(connection);
    } catch (error) {
      await this.#attempt(() => connection.close());
      throw error;
    }
    if (this.#state === "closed" || earlyLoss !== undefined) {
      await this.#closeConnection(connection, earlyLoss !== undefined);
      if (earlyLoss !== undefined) throw earlyLoss;
      return;
    }
    this.#listed = listed;
    this.#namesakes = listed === undefined ? 0 : this.#countNamesakes(listed);
    this.#connection = connection;
    this.#link = link;
    this.#loss = undefined;
    this.#state = "open";
  }

  #dropConnection(isLost: boolean): void {
    const connection = this.#connection;
    this.#connection = this.#link = undefined;
    if (connection === undefined) return;
    const closing = this.#closeConnection(connection, isLost);
    this.#work = this.#work.then(() => closing);
  }

  async #closeConnection(connection: Connection, isLost: boolean): Promise<void> {
    await this.#attempt(() => this.#hooks.detach?.(isLost));
    await this.#attempt(() => connection.close());
  }

  async #attempt(step: () => void | Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.setup.report(error);
    }
  }

  #checkListing(): void {
    const last = this.#listed;
    if (last === undefined) return;
    const ports = this.setup.directory.ports(this.setup.direction);
    if (!ports.includes(last)) this.#link?.lost();
    if (this.#state !== "disconnected" || !this.setup.reconnect || this.#isReconnecting) return;
    const next = ports.find(({ name }) => name === this.name) ?? this.#renamed(ports);
    // While one of two devices of the same name is missing, the listed one may be the wrong one.
    if (next === undefined || this.#countNamesakes(next) < this.#namesakes) return;
    this.#isReconnecting = true;
    this.#work = this.#work.then(() => this.#reconnect(next));
  }

  #countNamesakes({ direction, source }: Listed): number {
    return this.setup.directory.ports(direction)
      .filter((port) => port.source.name === source.name).length;
  }

  /** JACK numbers a client whose name is taken, so a program may come back under another. */
  #renamed(ports: readonly Listed[]): Listed | undefined {
    const unnumbered = (name: string): string => name.replace(/-\d\d:/, ":");
    const [only, second] = matchName(this.setup.query, ports);
    const isSame = only !== undefined && second === undefined &&
      portPart(only.name) === portPart(this.name) &&
      unnumbered(only.name) === unnumbered(this.name);
    return isSame ? only : undefined;
  }

  async #reconnect(listed: Listed): Promise<void> {
    try {
      if (this.#state === "disconnected") await this.#connect(listed);
      if (this.#state === "open") this.#hooks.reconnected();
    } catch (error) {
      // A listing can be out of date, as when a hub takes several devices with it.
      const isGone = (error as MidiError)?.code === "portLost";
      // The device is tried again at each listing, but its refusal is reported only once.
      const isNews = !isGone && this.#refusedBy !== listed && this.#state !== "closed";
      if (isNews) this.setup.report(error);
      this.#refusedBy = listed;
    } finally {
      this.#isReconnecting = false;
      // Only a changed list is checked again: retrying the same device at once would never end.
      const isStillListed = this.setup.directory.ports(listed.direction).includes(listed);
      if (!isStillListed) this.#checkListing();
    }
  }
}
