import { quote } from "../message/check.ts";
import type { Scheduler } from "../schedule/scheduler.ts";
import type { Directory, Listed } from "./directory.ts";
import type { Direction, Driver, DriverPort, PortLink } from "./driver.ts";
import type { PortState } from "./events.ts";
import { matchName, portPart } from "./port_name.ts";

/** The use of a port that has been closed. */
export class ClosedPortError extends Error {}

/** The loss of a port's device. */
export class LostPortError extends Error {}

/** What a port does at each turn in the life of its connection. */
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
  /** The link of the present connection; an older one has nothing more to say. */
  #link: PortLink | undefined;
  #state: PortState = "disconnected";
  #loss: Error | undefined;
  /** Opening and closing take turns. */
  #work: Promise<void> = Promise.resolve();
  /** How many ports had its name when it was opened. */
  #twins = 0;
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
      ? new ClosedPortError(`${start} is closed`)
      : new Error(`${start} was disconnected: ${cause.message}`, { cause });
  }

  async open(): Promise<void> {
    const opening = this.#connect(this.setup.listed);
    this.#work = opening.catch(() => {});
    await opening;
    if (this.#state === "closed") throw this.refusal("open");
    this.#unwatch = this.setup.directory.watch(() => this.#lookAround());
    this.#lookAround();
  }

  /** Takes the connection down, and unless `isFinal` lets it come back where the user asked. */
  lose(cause: Error, isFinal = !this.setup.reconnect): void {
    // What arrived before the loss is still delivered.
    this.#connection?.flush?.();
    const wasOpen = this.#state === "open";
    if (this.#state === "closed" || !(wasOpen || isFinal)) return;
    this.#state = "disconnected";
    this.#loss = cause;
    this.#letGo(true);
    const text = `Lost ${this.setup.direction} ${quote(this.name)}: ${cause.message}`;
    this.#hooks.disconnected(new LostPortError(text, { cause }), isFinal);
  }

  /** Frees the device for good. It never rejects. */
  async release(): Promise<void> {
    this.#state = "closed";
    this.#unwatch?.();
    this.#letGo(false);
    await this.#work;
    this.setup.onRelease();
  }

  async #connect(listed: Listed | undefined): Promise<void> {
    let earlyLoss: Error | undefined;
    const link: PortLink = {
      lost: (cause = new Error("the device is gone")) => {
        if (this.#link === link) this.lose(cause);
        else earlyLoss = cause;
      },
      report: this.setup.report,
    };
    const connection = await this.#hooks.open(listed?.source, link);
    if (connection === undefined) {
      const { direction } = this.setup;
      const lack = listed === undefined ? "virtual ports" : `${direction}s`;
      throw new Error(
        `Cannot open ${direction} ${quote(this.name)} as this backend has no ${lack}`,
      );
    }
    try {
      await this.#hooks.attach?.(connection);
    } catch (error) {
      await connection.close();
      throw error;
    }
    if (this.#state === "closed" || earlyLoss !== undefined) {
      await this.#hangUp(connection, earlyLoss !== undefined);
      if (earlyLoss !== undefined) throw earlyLoss;
      return;
    }
    this.#listed = listed;
    this.#twins = listed === undefined ? 0 : this.#countTwins(listed);
    this.#connection = connection;
    this.#link = link;
    this.#loss = undefined;
    this.#state = "open";
  }

  #letGo(isLost: boolean): void {
    const connection = this.#connection;
    this.#connection = this.#link = undefined;
    if (connection === undefined) return;
    const hangingUp = this.#hangUp(connection, isLost);
    this.#work = this.#work.then(() => hangingUp);
  }

  async #hangUp(connection: Connection, isLost: boolean): Promise<void> {
    try {
      await this.#hooks.detach?.(isLost);
      await connection.close();
    } catch (error) {
      this.setup.report(error);
    }
  }

  #lookAround(): void {
    const last = this.#listed;
    if (last === undefined) return;
    const ports = this.setup.directory.ports(this.setup.direction);
    if (!ports.includes(last)) this.#link?.lost();
    if (this.#state !== "disconnected" || !this.setup.reconnect || this.#isReconnecting) return;
    const next = ports.find(({ name }) => name === this.name) ?? this.#renamed(ports);
    // With one of two equal devices missing, the one that is there may be the other.
    if (next === undefined || this.#countTwins(next) < this.#twins) return;
    this.#isReconnecting = true;
    this.#work = this.#work.then(() => this.#reconnect(next));
  }

  #countTwins({ direction, source }: Listed): number {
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
      // It is tried again at each listing, but said once.
      if (this.#refusedBy !== listed && this.#state !== "closed") this.setup.report(error);
      this.#refusedBy = listed;
    } finally {
      this.#isReconnecting = false;
      // Looking again at the device that has just refused would never end.
      const isStillListed = this.setup.directory.ports(listed.direction).includes(listed);
      if (!isStillListed) this.#lookAround();
    }
  }
}
