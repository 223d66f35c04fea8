import { waitOnClock } from "../clock/virtual_clock.ts";
import { DEFAULT_MAX_SYSEX_BYTES } from "../codec/decoder.ts";
import { badNumber, quote } from "../message/check.ts";
import { toWire, type Wire, wireLength } from "../message/packed.ts";
import type { Message, NoteOn } from "../message/types.ts";
import { dueTime, NO_DURATION, noteDuration } from "../schedule/job.ts";
import { checkRoom } from "../schedule/limits.ts";
import { markSelfTimed, type Scheduler } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";
import { PortLifecycle, type PortSetup } from "./port_lifecycle.ts";
import { createTransmitter } from "./create_transmitter.ts";
import type { OutputConnection } from "./driver.ts";
import { Emitter, type ListenOptions } from "./emitter.ts";
import type { OutputEvents, PortEvent, PortState } from "./events.ts";
import type { Output, OutputOptions, PlayNoteOptions, SendOptions, WaitOptions } from "./ports.ts";
import type { Transmitter } from "./transmitter.ts";
import { waitOnPort } from "./wait_for.ts";

const LONGEST_SYSEX = DEFAULT_MAX_SYSEX_BYTES + 2;

/** The one implementation of {@link Output}. */
export class OutputPort implements Output {
  readonly name: string;
  readonly scheduler: Scheduler;
  readonly #lifecycle: PortLifecycle<OutputConnection>;
  readonly #transmitter: Transmitter;
  readonly #events: Emitter<OutputEvents>;
  readonly #sendAction: string;
  /** Rejects the calls that wait for messages to leave. */
  readonly #waiting = new Set<(error: Error) => void>();
  #maxSysexBytes = LONGEST_SYSEX;
  #isAccepting = true;
  #closed: Promise<void> | undefined;

  /** Makes an output, and gives the system the lifecycle that opens it. */
  static create(
    setup: PortSetup,
    options: OutputOptions,
  ): { port: Output; lifecycle: PortLifecycle<OutputConnection> } {
    const port = new OutputPort(setup, options);
    return { port, lifecycle: port.#lifecycle };
  }

  constructor(setup: PortSetup, { bytesPerSecond }: OutputOptions) {
    if (
      bytesPerSecond !== undefined && !(typeof bytesPerSecond === "number" && bytesPerSecond >= 1)
    ) {
      throw badNumber("open an output", "bytesPerSecond", "1 or more", bytesPerSecond);
    }
    const { driver, query, scheduler, report } = setup;
    const transmitter = createTransmitter(driver, scheduler, report, this.#reportDropped);
    this.#transmitter = transmitter;
    this.#lifecycle = new PortLifecycle(setup, {
      open: (port, link) =>
        port ? driver.openOutput?.(port, link) : driver.createOutput?.(query, link),
      attach: (connection) => {
        this.#maxSysexBytes = Math.min(connection.maxSysexBytes ?? Infinity, LONGEST_SYSEX);
        return transmitter.attach(connection, {
          bytesPerSecond: bytesPerSecond ?? connection.bytesPerSecond,
        });
      },
      detach: (isLost) => transmitter.detach(isLost),
      disconnected: (error, isFinal) => this.#disconnected(error, isFinal),
      reconnected: () => void this.#reconnected(),
    });
    this.name = this.#lifecycle.name;
    this.scheduler = scheduler;
    this.#sendAction = `send to output ${quote(this.name)}`;
    this.#events = new Emitter(["disconnect", "reconnect", "clear", "close"], report);
    markSelfTimed(this);
  }

  get state(): PortState {
    return this.#closed === undefined ? this.#lifecycle.state : "closed";
  }

  send(message: Message | readonly Message[], options: SendOptions = {}): Task {
    if (typeof options !== "object" || options === null) {
      throw new TypeError("Cannot send as the time goes in an object: send(message, { at })");
    }
    return Array.isArray(message)
      ? this.#submitAll(Array.from(message, (each) => toWire("send", each)), options.at)
      : this.#submit(toWire("send", message as Message), options.at, NO_DURATION);
  }

  playNote(message: NoteOn, options: PlayNoteOptions): Task {
    const wire = toWire("play", message);
    return this.#submit(wire, options?.at, noteDuration(wire, options?.duration));
  }

  async drain(): Promise<void> {
    if (this.state !== "open") throw this.#lifecycle.refusal("drain");
    await this.#drain();
  }

  clear(): void {
    this.#clear(false);
  }

  panic(): void {
    this.#clear(true);
  }

  waitFor<Type extends keyof OutputEvents>(
    type: Type,
    options: WaitOptions<OutputEvents[Type]> = {},
  ): Promise<OutputEvents[Type]> {
    return waitOnPort<OutputEvents, Type>(this, this.#lifecycle, type, options);
  }

  on<Type extends keyof OutputEvents>(
    type: Type,
    listener: (event: OutputEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    if (!this.#isAccepting) throw this.#lifecycle.refusal("listen to");
    return this.#events.on(type, listener, options);
  }

  close(): Promise<void> {
    if (this.#closed !== undefined) return this.#closed;
    let settle = (): void => {};
    // Set first, as a listener may close again; only the first caller hears of a failure.
    this.#closed = new Promise((resolve) => settle = resolve);
    this.#events.emit("close", this.#stamp());
    this.#isAccepting = false;
    return this.#finish().finally(settle);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #clear(isPanic: boolean): void {
    // While close() waits for what is scheduled, this is the way to cut that short.
    if (this.#lifecycle.state === "closed") throw this.#lifecycle.refusal("clear");
    this.#transmitter.clear(isPanic);
    this.#events.emit("clear", this.#stamp());
  }

  #submit(wire: Wire, at: number | undefined, duration: number): Task {
    const time = this.#admit(1, this.#lengthOf(wire), at);
    return this.#transmitter.submit(wire, time, duration, at !== undefined);
  }

  #submitAll(wires: readonly Wire[], at: number | undefined): Task {
    const bytes = wires.reduce((sum: number, wire) => sum + this.#lengthOf(wire), 0);
    const time = this.#admit(wires.length, bytes, at);
    const tasks = wires.map((wire) =>
      this.#transmitter.submit(wire, time, NO_DURATION, at !== undefined)
    );
    // The last goes first, so that what has left meanwhile has no gap.
    return { cancel: () => tasks.reduceRight((any, task) => task.cancel() || any, false) };
  }

  #lengthOf(wire: Wire): number {
    const bytes = wireLength(wire);
    if (bytes <= this.#maxSysexBytes) return bytes;
    throw new RangeError(
      `Cannot ${this.#sendAction} a SysEx of ${bytes} bytes: the limit is ` +
        `${this.#maxSysexBytes} with F0 and F7`,
    );
  }

  /** Throws unless the output takes this much. Gives the time at which it is due. */
  #admit(count: number, bytes: number, at: number | undefined): number {
    if (!this.#isAccepting) throw this.#lifecycle.refusal("send to");
    checkRoom(this.#sendAction, this.#transmitter, bytes, count);
    this.#transmitter.checkSharedRoom?.(count);
    return dueTime("send", at, this.scheduler.clock.now());
  }

  #drain(): Promise<void> {
    const drained = new Promise<void>((resolve, reject) => {
      this.#waiting.add(reject);
      this.#transmitter.drain().then(resolve, reject).finally(() => this.#waiting.delete(reject));
    });
    return waitOnClock(this.scheduler.clock, drained);
  }

  async #finish(): Promise<void> {
    try {
      if (this.#lifecycle.state === "open") {
        await this.#drain();
        this.#transmitter.clear(false);
        await this.#drain();
      } else if (this.#lifecycle.setup.reconnect) {
        this.#reportDropped(this.#transmitter.queued + await this.#transmitter.takeDropped());
      }
    } finally {
      await this.#lifecycle.release();
      this.#transmitter.dispose();
      this.#events.removeAll();
    }
  }

  #disconnected(error: Error, isFinal: boolean): void {
    const wasAwaited = this.#waiting.size > 0;
    for (const reject of this.#waiting) reject(error);
    this.#waiting.clear();
    const wasHeard = this.#events.emit("disconnect", { ...this.#stamp(), error });
    if (!isFinal) return;
    if (!wasHeard && !wasAwaited) this.#lifecycle.setup.report(error);
    this.close().catch(this.#lifecycle.setup.report);
  }

  async #reconnected(): Promise<void> {
    const dropped = await this.#transmitter.takeDropped();
    const wasHeard = this.#events.emit("reconnect", { ...this.#stamp(), dropped });
    if (!wasHeard) this.#reportDropped(dropped);
  }

  readonly #reportDropped = (count: number): void => {
    const { report, reconnect } = this.#lifecycle.setup;
    // An output that does not reconnect has reported its loss as a whole.
    if (count === 0 || !reconnect) return;
    const what = `${count} message${count === 1 ? "" : "s"} for output ${quote(this.name)}`;
    report(new Error(`Dropped ${what} while it was disconnected`));
  };

  #stamp(): PortEvent {
    return { time: this.scheduler.clock.now(), port: this.name };
  }
}
