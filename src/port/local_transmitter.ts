import { type Wire, wireBytes } from "../message/packed.ts";
import { Job } from "../schedule/job.ts";
import type { Sender } from "../schedule/merger.ts";
import { OutputQueue } from "../schedule/output_queue.ts";
import type { SinkSettings } from "../schedule/pacer.ts";
import type { Task } from "../schedule/task.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import type { OutputConnection } from "./driver.ts";
import type { Transmitter } from "./transmitter.ts";

// An error listener that sends, such as one that calls panic(), would otherwise loop for ever.
const MAX_FAILURES_REPORTED = 1000;

/** Runs the queue on the caller's thread, on the scheduler's own timers. */
export class LocalTransmitter implements Transmitter {
  readonly #queue: OutputQueue;
  readonly #report: (error: unknown) => void;
  #connection: OutputConnection | undefined;
  #write: Promise<void> | undefined;
  #failuresInARow = 0;

  constructor(timers: TimerQueue, report: (error: unknown) => void) {
    this.#queue = new OutputQueue(timers);
    this.#report = report;
  }

  get queued(): number {
    return this.#queue.queued;
  }

  get isBehind(): boolean {
    return this.#queue.isBehind;
  }

  get queuedBytes(): number {
    return this.#queue.queuedBytes;
  }

  submit(wire: Wire, time: number, duration: number, isTimed: boolean, sender?: Sender): Task {
    const job = new Job(this.#queue, wire, time, duration, isTimed, sender);
    this.#queue.add(job);
    return job;
  }

  submitTogether(submit: () => void): void {
    this.#queue.addTogether(submit);
  }

  async drain(): Promise<void> {
    await new Promise<void>((resolve) => this.#queue.drain(resolve));
    await this.#write;
    await this.#connection?.drain?.();
  }

  clear(isPanic: boolean): void {
    this.#queue.clear(isPanic);
  }

  attach(connection: OutputConnection, settings: SinkSettings): void {
    this.#connection = connection;
    this.#write = undefined;
    this.#queue.connect({
      ...settings,
      pieceBytes: connection.sysexPieceBytes,
      hasRoom: () => this.#write === undefined,
      write: (wire) => {
        try {
          const result = connection.write(wireBytes(wire));
          if (result instanceof Promise) this.#waitFor(result);
          else this.#failuresInARow = 0;
        } catch (error) {
          this.#writeFailed(error);
        }
      },
    });
  }

  detach(): void {
    this.#connection = undefined;
    this.#queue.disconnect();
  }

  takeDropped(): number {
    return this.#queue.takeDropped();
  }

  dispose(): void {
    this.#queue.clear();
  }

  readonly #writeFailed = (error: unknown): void => {
    if (++this.#failuresInARow <= MAX_FAILURES_REPORTED) this.#report(error);
  };

  #waitFor(result: Promise<void>): void {
    const settled = result.then(() => this.#failuresInARow = 0, this.#writeFailed);
    const write = this.#write = settled.then(() => {
      if (this.#write === write) this.#write = undefined;
      this.#queue.flush();
    });
  }
}
