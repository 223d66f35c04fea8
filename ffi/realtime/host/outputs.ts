import { MidiError, withCode } from "../../../src/message/midi_error.ts";
import { type Wire, wireLength } from "../../../src/message/packed.ts";
import type { OutputConnection, PortLink } from "../../../src/port/driver.ts";
import type { OnDroppedAtExit, Transmitter } from "../../../src/port/transmitter.ts";
import { IS_WAITING, OVER, type QueuedTask, SOUNDING, WAITING } from "../../../src/schedule/job.ts";
import type { SinkSettings } from "../../../src/schedule/pacer.ts";
import type { Task } from "../../../src/schedule/task.ts";
import type { RealTimeThread } from "./thread.ts";
import { Command, MAX_JOBS, MAX_OUTPUTS, Word } from "../shared/layout.ts";

/** An open output, as the real-time thread needs it. */
export interface NativeOutput extends OutputConnection {
  readonly token: unknown;
  readonly link: PortLink;
}

const MIN_WINDOW = 1024;

class RemoteTask implements QueuedTask {
  readonly #thread: RealTimeThread;
  readonly #slot: number;
  readonly #serial: number;

  constructor(thread: RealTimeThread, slot: number, serial: number) {
    this.#thread = thread;
    this.#slot = slot;
    this.#serial = serial;
  }

  get [IS_WAITING](): boolean {
    return Atomics.load(this.#thread.shared.slots, this.#slot) === (this.#serial << 2 | WAITING);
  }

  cancel(): boolean {
    const { shared } = this.#thread;
    const isPrevented = shared.swapPhase(this.#slot, this.#serial, WAITING, OVER) ||
      shared.swapPhase(this.#slot, this.#serial, SOUNDING, OVER);
    return isPrevented && this.#thread.write(Command.cancel, 0, this.#slot);
  }
}

/** Hands out the output numbers and job slots of one real-time thread. */
export class HostOutputs {
  readonly thread: RealTimeThread;
  /** The link of each output in use, from its first connection on. */
  readonly links = new Map<number, PortLink | undefined>();
  /** Called for each job. */
  onActivity: () => void = () => {};
  readonly #onDropped = new Map<number, OnDroppedAtExit>();
  /** Only the first slots are used, twice as many as there are jobs. */
  #window = MIN_WINDOW;
  #cursor = 0;
  #serial = 0;

  constructor(thread: RealTimeThread) {
    this.thread = thread;
  }

  createTransmitter(onDropped: OnDroppedAtExit): Transmitter {
    let output = 0;
    while (this.links.has(output)) output++;
    if (output >= MAX_OUTPUTS) {
      const text = `Cannot open an output as the limit of ${MAX_OUTPUTS} is reached`;
      throw withCode("limitExceeded", new RangeError(text));
    }
    this.links.set(output, undefined);
    this.#onDropped.set(output, onDropped);
    void this.thread.ask({ op: "addOutput", output });
    return new RemoteTransmitter(this, output);
  }

  removeOutput(output: number): void {
    this.thread.command({ op: "removeOutput", output });
    this.links.delete(output);
    this.#onDropped.delete(output);
  }

  /** For a process that ends while an output still waits for its device. */
  tellDropped(): void {
    for (const [output, tell] of this.#onDropped) {
      tell(this.thread.command({ op: "takeDropped", output }));
    }
  }

  submit(output: number, wire: Wire, time: number, duration: number, isTimed: boolean): Task {
    const { thread } = this;
    const slot = this.#freeSlot();
    const serial = this.#serial = this.#serial + 1 & 0x1fffffff;
    Atomics.store(thread.shared.slots, slot, serial << 2 | WAITING);
    thread.shared.count(output, wireLength(wire), 1);
    const kind = isTimed ? Command.sendTimed : Command.send;
    const isWritten = typeof wire === "number"
      ? thread.write(kind, output, slot, wire, time, duration)
      : thread.write(kind, output, slot, 0, time, duration, wire);
    if (!isWritten) {
      throw new MidiError("backendFailed", `Cannot send: ${thread.end?.message}`, {
        cause: thread.end,
      });
    }
    this.onActivity();
    return new RemoteTask(thread, slot, serial);
  }

  checkRoom(count: number): void {
    if (Atomics.load(this.thread.shared.control, Word.jobs) + count <= MAX_JOBS) return;
    const text = `Cannot send as all outputs together hold the limit of ${MAX_JOBS}`;
    throw withCode("limitExceeded", new RangeError(text));
  }

  #freeSlot(): number {
    const { control, slots } = this.thread.shared;
    const jobs = Atomics.load(control, Word.jobs);
    if (jobs === 0) this.#window = MIN_WINDOW;
    if (jobs * 2 >= this.#window) this.#window *= 2;
    do this.#cursor = (this.#cursor + 1) % this.#window; while (
      Atomics.load(slots, this.#cursor) !== 0
    );
    return this.#cursor;
  }
}

/** The script's handle on an output's queue on the real-time thread. */
export class RemoteTransmitter implements Transmitter {
  readonly #outputs: HostOutputs;
  readonly #thread: RealTimeThread;
  readonly id: number;

  constructor(outputs: HostOutputs, output: number) {
    this.#outputs = outputs;
    this.#thread = outputs.thread;
    this.id = output;
  }

  get queued(): number {
    return this.#thread.shared.jobsOf(this.id);
  }

  get queuedBytes(): number {
    return this.#thread.shared.bytesOf(this.id);
  }

  checkSharedRoom(count: number): void {
    this.#outputs.checkRoom(count);
  }

  submit(wire: Wire, time: number, duration: number, isTimed: boolean): Task {
    return this.#outputs.submit(this.id, wire, time, duration, isTimed);
  }

  async drain(): Promise<void> {
    await this.#thread.ask({ op: "drain", output: this.id });
  }

  /** It blocks, so that the queue is empty and every `cancel` false when it returns. */
  clear(isPanic: boolean): void {
    this.#thread.command({ op: isPanic ? "panic" : "clear", output: this.id });
  }

  async attach(connection: NativeOutput, settings: SinkSettings): Promise<void> {
    const { token, sysexPieceBytes: pieceBytes, link } = connection;
    const bytesPerSecond = settings.bytesPerSecond === Infinity
      ? undefined
      : settings.bytesPerSecond;
    this.#outputs.links.set(this.id, link);
    await this.#thread.ask({
      op: "attachOutput",
      output: this.id,
      token,
      settings: { ...settings, bytesPerSecond, pieceBytes },
    });
  }

  async detach(isLost: boolean): Promise<void> {
    await this.#thread.ask({ op: "detachOutput", output: this.id, isLost });
  }

  takeDropped(): Promise<number> {
    return this.#thread.ask({ op: "takeDropped", output: this.id });
  }

  dispose(): void {
    this.#outputs.removeOutput(this.id);
  }
}
