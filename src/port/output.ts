import { waitOnClock } from "../clock/virtual_clock.ts";
import { Decoder, DEFAULT_MAX_SYSEX_BYTES } from "../codec/decoder.ts";
import { badNumber, checkBoolean, checkDuration, quote } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import { toWire, type Wire, wireLength } from "../message/packed.ts";
import type { Message, NoteOn } from "../message/types.ts";
import { dueTime, gapDuration, NO_DURATION, noteDuration } from "../schedule/job.ts";
import { checkRoom, limitError } from "../schedule/limits.ts";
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

/** The messages that raw bytes stand for. It throws unless every byte belongs to a whole one. */
function decodeWhole(bytes: Uint8Array): Message[] {
  const decoder = new Decoder({
    // The output has a limit of its own, with a better error.
    maxSysexBytes: 2 ** 30,
    onProblem({ description, offset }) {
      throw new RangeError(
        `Cannot send the bytes from index ${offset} as they are no MIDI message: ${description}`,
      );
    },
  });
  const messages = decoder.decode(bytes);
  decoder.end();
  return messages;
}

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
  /** Dropped messages that a reconnection could not tell of, as the device went again at once. */
  #untoldDrops = 0;
  #isAccepting = true;
  #endsNotesOnClose = true;
  #closed: Promise<void> | undefined;

  /** Makes an output, and gives the system the lifecycle that opens it. */
  static create(
    setup: PortSetup,
    options: OutputOptions,
  ): { port: Output; lifecycle: PortLifecycle<OutputConnection> } {
    const port = new OutputPort(setup, options);
    return { port, lifecycle: port.#lifecycle };
  }

  /** Closes an output as Web MIDI does, adding no message to what was sent. */
  static closeLeavingNotes(output: OutputPort): Promise<void> {
    output.#endsNotesOnClose = false;
    return output.close();
  }

  constructor(setup: PortSetup, { bytesPerSecond, endNotes = true }: OutputOptions) {
    if (
      bytesPerSecond !== undefined && !(typeof bytesPerSecond === "number" && bytesPerSecond >= 1)
    ) {
      throw badNumber("open an output", "bytesPerSecond", "1 or more", bytesPerSecond);
    }
    checkBoolean("open an output", "endNotes", endNotes);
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
          endNotes,
        });
      },
      detach: (isLost) => transmitter.detach(isLost),
      disconnected: (error, isFinal) => this.#disconnected(error, isFinal),
      reconnected: () => void this.#reconnected().catch(report),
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

  /** Where a route sends to. */
  get routeTarget(): { transmitter: Transmitter; maxSysexBytes: number } {
    return { transmitter: this.#transmitter, maxSysexBytes: this.#maxSysexBytes };
  }

  send(
    message: Message | readonly Message[] | Uint8Array,
    options: SendOptions = {},
  ): Task {
    if (typeof (Array.isArray(message) ? message[0] : message) === "number") {
      throw new TypeError(
        `Cannot send ${
          Array.isArray(message) ? "an array of numbers" : "a number"
        } as it is no MIDI message: ` +
          "write send(Uint8Array.of(0x90, 60, 100)), or make messages of the bytes with " +
          "new Decoder().decode()",
      );
    }
    if (typeof options !== "object" || options === null) {
      throw new TypeError("Cannot send as the time goes in an object: send(message, { at })");
    }
    const { at, gap } = options;
    const duration = gap === undefined
      ? NO_DURATION
      : gapDuration(checkDuration("send", "gap", gap));
    if (!Array.isArray(message) && !(message instanceof Uint8Array)) {
      return this.#submit(toWire("send", message as Message), at, duration);
    }
    const messages: Message[] = message instanceof Uint8Array ? decodeWhole(message) : message;
    return this.#submitAll(Array.from(messages, (each) => toWire("send", each)), at, duration);
  }

  playNote(message: NoteOn | readonly NoteOn[], options: PlayNoteOptions): Task {
    if (!Array.isArray(message)) {
      const wire = toWire("play", message as NoteOn);
      return this.#submit(wire, options?.at, noteDuration(wire, options?.duration));
    }
    const wires = Array.from(message, (each) => toWire("play", each));
    const duration = checkDuration("play a note", "duration", options?.duration);
    for (const wire of wires) noteDuration(wire, duration);
    return this.#submitAll(wires, options.at, duration);
  }

  async drain(): Promise<void> {
    if (this.state !== "open") throw this.#lifecycle.refusal("drain");
    await this.#drain();
  }

  clear(): void {
    this.#clear(false);
  }

  /** Stops the players, clocks and routes on it as `clear` does, but keeps what is due. */
  stopSenders(): void {
    this.#events.emit("clear", this.#stamp());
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
    // It still works while close() waits for what is scheduled, and cuts that wait short.
    if (this.#lifecycle.state === "closed") throw this.#lifecycle.refusal("clear");
    this.#transmitter.clear(isPanic);
    // A write may have found the device gone, which closes the port.
    if (this.#lifecycle.state as PortState !== "closed") this.#events.emit("clear", this.#stamp());
  }

  #submit(wire: Wire, at: number | undefined, duration: number): Task {
    const time = this.#admit(1, this.#lengthOf(wire), at);
    return this.#transmitter.submit(wire, time, duration, at !== undefined);
  }

  #submitAll(wires: readonly Wire[], at: number | undefined, duration: number): Task {
    const bytes = wires.reduce((sum: number, wire) => sum + this.#lengthOf(wire), 0);
    const time = this.#admit(wires.length, bytes, at);
    const tasks: Task[] = [];
    // From the last to the first, so that no message leaves after one that was cancelled.
    const cancel = (): boolean => tasks.reduceRight((any, task) => task.cancel() || any, false);
    const submit = (): void => {
      try {
        for (const wire of wires) {
          tasks.push(this.#transmitter.submit(wire, time, duration, at !== undefined));
        }
      } catch (error) {
        cancel();
        throw error;
      }
    };
    if (this.#transmitter.submitTogether === undefined) submit();
    else this.#transmitter.submitTogether(submit);
    return { cancel };
  }

  #lengthOf(wire: Wire): number {
    const bytes = wireLength(wire);
    if (bytes <= this.#maxSysexBytes) return bytes;
    throw limitError(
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
        if (this.#endsNotesOnClose) this.#transmitter.clear(false);
        await this.#drain();
      } else if (this.#lifecycle.setup.reconnect) {
        const dropped = this.#transmitter.queued + await this.#transmitter.takeDropped();
        this.#reportDropped(dropped + this.#untoldDrops);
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
    const { connection } = this.#lifecycle;
    const answer = this.#transmitter.takeDropped();
    const dropped = (typeof answer === "number" ? answer : await answer) + this.#untoldDrops;
    this.#untoldDrops = 0;
    if (this.#closed !== undefined) return this.#reportDropped(dropped);
    if (this.#lifecycle.connection !== connection) return void (this.#untoldDrops = dropped);
    const wasHeard = this.#events.emit("reconnect", { ...this.#stamp(), dropped });
    if (!wasHeard) this.#reportDropped(dropped);
  }

  readonly #reportDropped = (count: number): void => {
    const { report, reconnect } = this.#lifecycle.setup;
    // An output that does not reconnect has reported its loss as a whole.
    if (count === 0 || !reconnect) return;
    const what = `${count} message${count === 1 ? "" : "s"} for output ${quote(this.name)}`;
    report(new MidiError("messagesDropped", `Dropped ${what} while it was disconnected`));
  };

  #stamp(): PortEvent {
    return { time: this.scheduler.clock.now(), port: this.name };
  }
}
