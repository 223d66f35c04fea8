import { type Wire, wireLength } from "../../src/message/packed.ts";
import type { OutputConnection, PortLink } from "../../src/port/driver.ts";
import type { OnDroppedAtExit, Transmitter } from "../../src/port/transmitter.ts";
import { IS_WAITING, OVER, type QueuedTask, SOUNDING, WAITING } from "../../src/schedule/job.ts";
import type { SinkSettings } from "../../src/schedule/pacer.ts";
import type { Task } from "../../src/schedule/task.ts";
import type { FlowSpec } from "../backend/backend.ts";
import type { RealTimeThread } from "./host.ts";
import { Command, MAX_JOBS, MAX_OUTPUTS, Word } from "./layout.ts";

/** An open RtMidi output, as the real-time thread needs it. */
export interface NativeOutput extends OutputConnection {
  readonly handle: string;
  readonly flow: FlowSpec | undefined;
  readonly isSysexBlocking: boolean;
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

/** Hands out the lanes and job slots of one real-time thread. */
export class HostOutputs {
  readonly thread: RealTimeThread;
  /** The link of each lane in use, from its first connection on. */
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
    let lane = 0;
    while (this.links.has(lane)) lane++;
    if (lane >= MAX_OUTPUTS) {
      throw new RangeError(`Cannot open an output as the limit of ${MAX_OUTPUTS} is reached`);
    }
    this.links.set(lane, undefined);
    this.#onDropped.set(lane, onDropped);
    void this.thread.ask({ op: "addLane", lane });
    return new RemoteTransmitter(this, lane);
  }

  removeLane(lane: number): void {
    this.thread.command({ op: "removeLane", lane });
    this.links.delete(lane);
    this.#onDropped.delete(lane);
  }

  /** For a process that ends while an output still waits for its device. */
  tellDropped(): void {
    for (const [lane, tell] of this.#onDropped) {
      tell(this.thread.command({ op: "takeDropped", lane }));
    }
  }

  submit(lane: number, wire: Wire, time: number, duration: number, isTimed: boolean): Task {
    const { thread } = this;
    const slot = this.#freeSlot();
    const serial = this.#serial = this.#serial + 1 & 0x1fffffff;
    Atomics.store(thread.shared.slots, slot, serial << 2 | WAITING);
    thread.shared.count(lane, wireLength(wire), 1);
    const kind = isTimed ? Command.sendTimed : Command.send;
    const isWritten = typeof wire === "number"
      ? thread.write(kind, lane, slot, wire, time, duration)
      : thread.write(kind, lane, slot, 0, time, duration, wire);
    if (!isWritten) throw new Error(`Cannot send: ${thread.end?.message}`, { cause: thread.end });
    this.onActivity();
    return new RemoteTask(thread, slot, serial);
  }

  #freeSlot(): number {
    const { control, slots } = this.thread.shared;
    const jobs = Atomics.load(control, Word.jobs);
    if (jobs >= MAX_JOBS) {
      throw new RangeError(`Cannot send as all outputs together hold the limit of ${MAX_JOBS}`);
    }
    if (jobs === 0) this.#window = MIN_WINDOW;
    if (jobs * 2 >= this.#window) this.#window *= 2;
    do this.#cursor = (this.#cursor + 1) % this.#window; while (
      Atomics.load(slots, this.#cursor) !== 0
    );
    return this.#cursor;
  }
}

class RemoteTransmitter implements Transmitter {
  readonly #outputs: HostOutputs;
  readonly #thread: RealTimeThread;
  readonly #lane: number;

  constructor(outputs: HostOutputs, lane: number) {
    this.#outputs = outputs;
    this.#thread = outputs.thread;
    this.#lane = lane;
  }

  get queued(): number {
    return this.#thread.shared.jobsOf(this.#lane);
  }

  get queuedBytes(): number {
    return this.#thread.shared.bytesOf(this.#lane);
  }

  submit(wire: Wire, time: number, duration: number, isTimed: boolean): Task {
    return this.#outputs.submit(this.#lane, wire, time, duration, isTimed);
  }

  async drain(): Promise<void> {
    await this.#thread.ask({ op: "drain", lane: this.#lane });
  }

  /** It blocks, so that the queue is empty and every `cancel` false when it returns. */
  clear(isPanic: boolean): void {
    this.#thread.command({ op: isPanic ? "panic" : "clear", lane: this.#lane });
  }

  async attach(connection: NativeOutput, { bytesPerSecond }: SinkSettings): Promise<void> {
    const { handle, flow, isSysexBlocking, sysexPieceBytes: pieceBytes, link } = connection;
    this.#outputs.links.set(this.#lane, link);
    await this.#thread.ask({
      op: "attachOutput",
      lane: this.#lane,
      bytesPerSecond: bytesPerSecond === Infinity ? undefined : bytesPerSecond,
      ...{ handle, flow, isSysexBlocking, pieceBytes },
    });
  }

  async detach(isLost: boolean): Promise<void> {
    await this.#thread.ask({ op: "detachOutput", lane: this.#lane, isLost });
  }

  takeDropped(): Promise<number> {
    return this.#thread.ask({ op: "takeDropped", lane: this.#lane });
  }

  dispose(): void {
    this.#outputs.removeLane(this.#lane);
  }
}
