import { wireBytes } from "../message/packed.ts";
import { OutputQueue } from "../schedule/output_queue.ts";
import type { SinkSettings } from "../schedule/pacer.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import type { OutputConnection } from "./driver.ts";
import { QueueTransmitter } from "./queue_transmitter.ts";
import type { Transmitter } from "./transmitter.ts";

// An error listener that sends, such as one that calls panic(), would otherwise loop for ever.
const MAX_FAILURES_REPORTED = 1000;

/** Runs the queue on the caller's thread, on the scheduler's own timers. */
export class LocalTransmitter extends QueueTransmitter implements Transmitter {
  protected readonly queue: OutputQueue;
  readonly #report: (error: unknown) => void;
  #connection: OutputConnection | undefined;
  #write: Promise<void> | undefined;
  #failuresInARow = 0;

  constructor(timers: TimerQueue, report: (error: unknown) => void) {
    super();
    this.queue = new OutputQueue(timers);
    this.#report = report;
  }

  async drain(): Promise<void> {
    await new Promise<void>((resolve) => this.queue.drain(resolve));
    await this.#write;
    await this.#connection?.drain?.();
  }

  attach(connection: OutputConnection, settings: SinkSettings): void {
    this.#connection = connection;
    this.#write = undefined;
    this.queue.connect({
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
    this.queue.disconnect();
  }

  readonly #writeFailed = (error: unknown): void => {
    if (++this.#failuresInARow <= MAX_FAILURES_REPORTED) this.#report(error);
  };

  #waitFor(result: Promise<void>): void {
    const settled = result.then(() => this.#failuresInARow = 0, this.#writeFailed);
    const write = this.#write = settled.then(() => {
      if (this.#write === write) this.#write = undefined;
      this.queue.flush();
    });
  }
}
