import { waitOnClock } from "../../clock/virtual_clock.ts";
import { quote } from "../../message/check.ts";
import { MidiError } from "../../message/midi_error.ts";
import type { PortEvents, PortInfo } from "../../port/events.ts";
import { OutputPort } from "../../port/output.ts";
import type { Input, Output, Port } from "../../port/ports.ts";
import type { MidiSystem } from "../../system/midi_system.ts";
import type * as web from "../types.ts";

/** What a {@link PortStatus} needs of its `MIDIPort`. */
export interface StatusHooks<Opened> {
  open(): Promise<Opened>;
  /** The system's port is open, and no event has told of it yet. */
  opened?(port: Opened): void;
  changed(): void;
  /** The system has closed or failed. It tells that to its open ports only. */
  systemEnded(): void;
  report(error: unknown): void;
}

// JACK lists a program's ports before they can be connected, so a new port is tried for a while.
const NEW_PORT_MS = 2000;
const RETRY_MS = 100;

/**
 * The `state` and `connection` of one `MIDIPort`, and the system's port behind it while it is open.
 * Opening, closing, plugging and unplugging take turns, in the order in which they were asked for.
 */
export class PortStatus<Opened extends Input | Output> {
  state: web.MIDIPort["state"] = "disconnected";
  connection: web.MIDIPort["connection"] = "closed";
  readonly #midi: MidiSystem;
  readonly #info: PortInfo;
  readonly #hooks: StatusHooks<Opened>;
  #port: Opened | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closesAhead = 0;
  #pluggedAt = -Infinity;

  constructor(midi: MidiSystem, info: PortInfo, hooks: StatusHooks<Opened>) {
    this.#midi = midi;
    this.#info = info;
    this.#hooks = hooks;
  }

  /** The system's port, if it is open and is to stay so. */
  get port(): Opened | undefined {
    return this.#closesAhead === 0 && this.#port?.state === "open" ? this.#port : undefined;
  }

  /** Within the same turn, `then` gets the system's port, or nothing if the device is away. */
  open(then?: (port: Opened | undefined) => void): Promise<void> {
    return this.#inTurn(async () => {
      if (this.connection === "closed") {
        const isOpen = this.state === "connected" && await this.#connect();
        this.#change(isOpen ? "connected" : "disconnected", isOpen ? "open" : "pending");
        if (!isOpen) this.#lookAgain();
      }
      then?.(this.#port);
    });
  }

  close(): Promise<void> {
    this.#closesAhead++;
    return this.#inTurn(async () => {
      await this.#disconnect();
      this.#closesAhead--;
      this.#change(this.state, "closed");
    });
  }

  /** The device has just come. */
  plugged(): void {
    this.#pluggedAt = this.#midi.clock.now();
    this.found();
  }

  /** The device is listed. */
  found(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state === "connected") return;
      if (this.connection !== "pending") return this.#change("connected", "closed");
      try {
        if (await this.#connect()) this.#change("connected", "open");
      } catch (error) {
        this.#hooks.report(error);
        this.#change("connected", "closed");
      }
    });
  }

  unplugged(): void {
    this.#inTurn(async () => {
      await this.#disconnect();
      this.#change("disconnected", this.connection === "closed" ? "closed" : "pending");
    });
  }

  /** The system has closed or failed. An open port goes on until the system closes it. */
  systemEnded(): void {
    this.#inTurn(() => {
      if (this.#port === undefined) this.#change("disconnected", this.connection);
    });
  }

  #inTurn(step: () => void | Promise<void>): Promise<void> {
    const turn = this.#lastTurn.then(step);
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }

  #change(state: this["state"], connection: this["connection"]): void {
    if (state === this.state && connection === this.connection) return;
    this.state = state;
    this.connection = connection;
    this.#hooks.changed();
  }

  /** Gives false if the device has gone meanwhile. */
  async #connect(): Promise<boolean> {
    const { clock, scheduler } = this.#midi;
    for (;;) {
      try {
        this.#adopt(await this.#hooks.open());
        return true;
      } catch (cause) {
        const isListed = await this.#isListed().catch(() => {
          throw this.#refusal("InvalidStateError", cause);
        });
        if (!isListed) return false;
        const isBusy = cause instanceof MidiError && cause.code === "portBusy";
        if (isBusy || clock.now() >= this.#pluggedAt + NEW_PORT_MS) {
          throw this.#refusal("InvalidAccessError", cause);
        }
      }
      await waitOnClock(clock, scheduler.sleep(RETRY_MS));
    }
  }

  #adopt(port: Opened): void {
    const events = port as Port<PortEvents>;
    // The program learns of a loss by statechange, so the system need not report it.
    events.on("disconnect", () => {});
    events.on("close", () => {
      if (this.#port !== port) return;
      this.unplugged();
      this.#lookAgain();
    });
    this.#port = port;
    this.#hooks.opened?.(port);
  }

  async #disconnect(): Promise<void> {
    const port = this.#port;
    this.#port = undefined;
    if (port?.state !== "open") return;
    const closing = port instanceof OutputPort ? OutputPort.closeLeavingNotes(port) : port.close();
    await closing.catch(this.#hooks.report);
  }

  /** A port can be lost without ever leaving the list, and then nothing announces its return. */
  #lookAgain(): void {
    // A system that has closed or failed lists nothing, and its ports stay away.
    this.#lastTurn.then(() => this.#isListed()).then((is) => is && this.plugged(), () => {});
  }

  async #isListed(): Promise<boolean> {
    const { name, direction } = this.#info;
    try {
      const ports =
        await (direction === "input" ? this.#midi.listInputs() : this.#midi.listOutputs());
      return ports.some((port) => port.name === name);
    } catch (error) {
      const code = error instanceof MidiError && error.code;
      if (code === "portClosed" || code === "backendFailed") this.#hooks.systemEnded();
      throw error;
    }
  }

  #refusal(name: string, cause: unknown): DOMException {
    const text = cause instanceof Error
      ? cause.message
      : `Cannot open ${this.#info.direction} ${quote(this.#info.name)}`;
    return Object.assign(new DOMException(text, name), { cause });
  }
}
