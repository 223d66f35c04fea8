import { type DecodeProblem, Decoder } from "../codec/mod.ts";
import { checkDuration, checkTime, quote } from "../message/check.ts";
import { isNoteEnd } from "../message/inspect.ts";
import { MidiError } from "../message/midi_error.ts";
import { LAYOUTS } from "../message/table.ts";
import type { MidiEvent } from "../message/types.ts";
import { ControllerScanner, ParameterScanner } from "../scan/mod.ts";
import type { ControllerChange, ParameterChange } from "../scan/mod.ts";
import { runnerOf, type Scheduler } from "../schedule/scheduler.ts";
import { PortLifecycle, type PortSetup } from "./port_lifecycle.ts";
import { collectEvents } from "./collect.ts";
import { DeferredInput } from "./deferred_input.ts";
import type { InputConnection, InputLink } from "./driver.ts";
import { Emitter, type ListenOptions } from "./emitter.ts";
import type { InputEvents, PortEvent, PortState } from "./events.ts";
import { HeldEvents } from "./held_events.ts";
import type { InputTap } from "./input_tap.ts";
import { IteratorBuffer, sysexBytes } from "./iterator_buffer.ts";
import type { CollectOptions, Input, InputOptions, WaitOptions } from "./ports.ts";
import { TimedScanner } from "./timed_scanner.ts";
import { waitOnPort } from "./wait_for.ts";

// Longer than a JACK period of 1,024 frames, which can come between the two halves of a value.
const DEFAULT_SCAN_TIMEOUT = 25;
const EVENT_TYPES: readonly (keyof InputEvents)[] = [
  ...["message", "noteStart", "noteEnd", "parameter", "controller"] as const,
  ...["problem", "overflow", "disconnect", "reconnect", "close"] as const,
  ...LAYOUTS.map(({ type }) => type),
];

/** The one implementation of {@link Input}. */
export class InputPort implements Input {
  readonly name: string;
  readonly scheduler: Scheduler;
  readonly #lifecycle: PortLifecycle<InputConnection>;
  readonly #events: Emitter<InputEvents>;
  readonly #heldEvents: HeldEvents;
  readonly #decoder = new Decoder({ onProblem: (problem) => this.#problem(problem) });
  readonly #iterators = new Set<IteratorBuffer>();
  readonly #parameters: TimedScanner<ParameterChange>;
  readonly #controllers: TimedScanner<ControllerChange>;
  readonly #deferred = new DeferredInput({
    receive: (bytes, time) => this.#decode(bytes, time),
    overflow: (dropped) => this.#missed(dropped),
  });
  /** The list is replaced, never changed, so a tap may remove itself. */
  #taps: readonly InputTap[] = [];
  #lastTime = -Infinity;
  /** When bytes last came that left a message unfinished. */
  #unfinishedAt = -Infinity;
  #closed: Promise<void> | undefined;

  /** Makes an input, and gives the system the lifecycle that opens it. */
  static create(
    setup: PortSetup,
    options: InputOptions,
  ): { port: Input; lifecycle: PortLifecycle<InputConnection> } {
    const port = new InputPort(setup, options);
    return { port, lifecycle: port.#lifecycle };
  }

  constructor(
    setup: PortSetup,
    { scanTimeout: timeout = DEFAULT_SCAN_TIMEOUT, lsbFirst }: InputOptions,
  ) {
    checkDuration("open an input", "scanTimeout", timeout);
    this.#lifecycle = new PortLifecycle(setup, {
      open: (port, portLink) => {
        const link: InputLink = {
          ...portLink,
          receive: (bytes, time) => this.#receive(bytes, time),
          overflow: (dropped) => this.#deferred.run(() => this.#missed(dropped)),
        };
        const { driver, query } = setup;
        return port ? driver.openInput?.(port, link) : driver.createInput?.(query, link);
      },
      attach: (connection) => {
        for (const tap of this.#taps) tap.connected?.(connection);
      },
      disconnected: (error, isFinal) =>
        this.#deferred.run(() => {
          this.#decoder.end();
          for (const tap of this.#taps) tap.interrupted?.();
          this.#pass(() => this.#disconnected(error, isFinal));
        }),
      reconnected: () =>
        this.#deferred.run(() => this.#pass(() => this.#events.emit("reconnect", this.#stamp()))),
    });
    const port = this.name = this.#lifecycle.name;
    this.scheduler = setup.scheduler;
    const runner = runnerOf(setup.scheduler);
    this.#heldEvents = new HeldEvents(runner, (dropped) => this.#gap(dropped), this.#deferred.run);
    const host = { runner, timeout, catchUp: () => this.#catchUp() };
    this.#parameters = new TimedScanner(new ParameterScanner({ timeout }), {
      ...host,
      emit: (message, time) => this.#events.emit("parameter", { message, time, port }),
    });
    this.#controllers = new TimedScanner(new ControllerScanner({ timeout, lsbFirst }), {
      ...host,
      emit: (message, time) => this.#events.emit("controller", { message, time, port }),
    });
    this.#events = new Emitter(EVENT_TYPES, setup.report);
  }

  get state(): PortState {
    return this.#lifecycle.state;
  }

  on<Type extends keyof InputEvents>(
    type: Type,
    listener: (event: InputEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    if (this.state === "closed") throw this.#lifecycle.refusal("listen to");
    return this.#events.on(type, listener, options);
  }

  waitFor<Type extends keyof InputEvents>(
    type: Type,
    options: WaitOptions<InputEvents[Type]> = {},
  ): Promise<InputEvents[Type]> {
    return waitOnPort<InputEvents, Type>(this, this.#lifecycle, type, options);
  }

  collect<Type extends keyof InputEvents>(
    type: Type,
    options: CollectOptions<InputEvents[Type]>,
  ): Promise<InputEvents[Type][]> {
    const source = {
      input: this,
      catchUp: () => this.#catchUp(),
      unfinishedAt: () => this.#decoder.missingBytes > 0 ? this.#unfinishedAt : -Infinity,
      refusal: (verb: string) => this.#lifecycle.refusal(verb),
    };
    return collectEvents(source, type, options);
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<MidiEvent> {
    if (this.state === "closed") throw this.#lifecycle.refusal("read from");
    const iterator: IteratorBuffer = new IteratorBuffer(
      runnerOf(this.scheduler),
      (dropped) => this.#overflow(dropped),
      () => this.#iterators.delete(iterator),
    );
    this.#iterators.add(iterator);
    return iterator;
  }

  /** Gives a function that removes the tap. */
  addTap(tap: InputTap): () => void {
    this.#taps = [...this.#taps, tap];
    const { connection } = this.#lifecycle;
    if (connection !== undefined) tap.connected?.(connection);
    return () => this.#taps = this.#taps.filter((other) => other !== tap);
  }

  close(): Promise<void> {
    return this.#close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#close();
  }

  #close(error?: Error): Promise<void> {
    if (this.#closed !== undefined) return this.#closed;
    this.#closed = this.#lifecycle.release();
    this.#heldEvents.clear();
    this.#parameters.close();
    this.#controllers.close();
    this.#deferred.close();
    for (const iterator of this.#iterators) iterator.end(error);
    this.#iterators.clear();
    this.#events.emit("close", this.#stamp());
    this.#events.removeAll();
    return this.#closed;
  }

  #receive(bytes: Uint8Array, arrival = this.scheduler.clock.now()): void {
    if (this.#closed !== undefined) return;
    const time = this.#lastTime = Math.max(this.#lastTime, checkTime("receive", "time", arrival));
    this.#deferred.receive(bytes, time);
  }

  #decode(bytes: Uint8Array, time: number): void {
    const messages = this.#decoder.decode(bytes);
    // Clock and active sensing may stand inside a SysEx, but do not bring it nearer to its end.
    if (this.#decoder.missingBytes > 0 && bytes.some((byte) => byte < 0xf8)) {
      this.#unfinishedAt = time;
    }
    for (const message of messages) {
      for (const tap of this.#taps) tap.receive?.(message, time);
      if (this.#closed !== undefined) return;
      const event = { message, time, port: this.name };
      if (this.#heldEvents.isOpen) this.#deliver(event);
      else this.#heldEvents.hold(() => this.#deliver(event), sysexBytes(event));
    }
  }

  /** Bytes are missing here, so those before must not be decoded together with those after. */
  #missed(dropped: number): void {
    this.#decoder.reset();
    for (const tap of this.#taps) tap.interrupted?.();
    this.#pass(() => this.#gap(dropped));
  }

  #pass(deliver: () => void): void {
    if (this.#closed === undefined) this.#heldEvents.pass(deliver);
  }

  #deliver(event: MidiEvent): void {
    const { message, time } = event;
    for (const iterator of this.#iterators) iterator.push(event);
    this.#events.emit("message", event);
    this.#events.emit(message.type, event as never);
    if (message.type === "noteOn" || message.type === "noteOff") {
      this.#events.emit(isNoteEnd(message) ? "noteEnd" : "noteStart", event as never);
    }
    if (message.type !== "controlChange" || this.#closed !== undefined) return;
    if (this.#events.has("parameter")) this.#parameters.feed(message, time);
    else this.#parameters.skip();
    if (this.#events.has("controller")) this.#controllers.feed(message, time);
    else this.#controllers.skip();
  }

  #catchUp(): boolean {
    this.#lifecycle.flush();
    return this.#heldEvents.isOpen;
  }

  #problem(problem: DecodeProblem): void {
    if (this.#closed !== undefined) return;
    const event = { time: this.#lastTime, port: this.name, problem };
    const tell = (): void => {
      // With no listener, stray bytes are passed over, but the loss of a whole SysEx is reported.
      if (this.#events.emit("problem", event) || problem.kind !== "sysexTooLong") return;
      this.#lifecycle.setup.report(
        new MidiError(
          "messagesDropped",
          `Dropped a SysEx on input ${quote(this.name)} as it is longer than 1 MiB`,
        ),
      );
    };
    if (this.#heldEvents.isOpen) tell();
    else this.#heldEvents.hold(tell, 0);
  }

  /** Messages are missing here, so no half of a value may be joined with what follows. */
  #gap(dropped: number): void {
    this.#parameters.finish();
    this.#controllers.finish();
    if (dropped > 0) this.#overflow(dropped);
  }

  #overflow(dropped: number): void {
    if (this.#events.emit("overflow", { ...this.#stamp(), dropped })) return;
    this.#lifecycle.setup.report(
      new MidiError(
        "messagesDropped",
        `Dropped ${dropped} messages on input ${quote(this.name)} as a buffer was full`,
      ),
    );
  }

  #disconnected(error: Error, isFinal: boolean): void {
    this.#gap(0);
    if (this.#closed !== undefined) return;
    // Closing a system closes its virtual outputs first, and its inputs see that as a loss.
    if (this.#lifecycle.setup.isClosing()) return void this.#close();
    const wasHeard = this.#events.emit("disconnect", { ...this.#stamp(), error });
    if (!isFinal) return;
    if (!wasHeard && this.#iterators.size === 0) this.#lifecycle.setup.report(error);
    this.#close(error);
  }

  #stamp(): PortEvent {
    return { time: this.scheduler.clock.now(), port: this.name };
  }
}
