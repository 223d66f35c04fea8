import type { Clock } from "../clock/clock.ts";
import { checkFunction } from "../message/check.ts";
import { OutputQueue } from "../schedule/output_queue.ts";
import type { SinkSettings } from "../schedule/pacer.ts";
import type { Entry } from "../schedule/task_queue.ts";
import { TimerQueue } from "../schedule/timer_queue.ts";
import type { OutputConnection } from "./driver.ts";
import { QueueTransmitter } from "./queue_transmitter.ts";
import { TimedWriter } from "./timed_writer.ts";
import type { Transmitter } from "./transmitter.ts";

/** Players and clocks take a message that is gone earlier than this for one that was cleared. */
export const MAX_AHEAD_MS = 50;

/**
 * Runs an output's queue ahead of the clock, for a backend that times messages itself. To the
 * queue, a message has left once the backend has it, so `cancel()` and note tracking stay true.
 */
export class TimedTransmitter extends QueueTransmitter implements Transmitter {
  readonly #clock: Clock;
  readonly #aheadMs: number;
  readonly #report: (error: unknown) => void;
  readonly #timers: TimerQueue;
  protected readonly queue: OutputQueue;
  #connection: OutputConnection | undefined;
  #writer: TimedWriter | undefined;
  /** The time of the latest entry that has fired. The queue takes it for the present. */
  #reached = -Infinity;
  /** The time for what the queue writes just now. It is in the past for what is to leave at once. */
  #writeTime = -Infinity;

  constructor(clock: Clock, aheadMs: number, report: (error: unknown) => void) {
    super();
    this.#clock = clock;
    this.#aheadMs = aheadMs;
    this.#report = report;
    this.#timers = new TimerQueue({
      now: () => Math.max(clock.now(), this.#reached),
      setTimer: (at, callback) =>
        this.#setTimer(at - aheadMs, () => {
          this.#runAhead();
          callback();
        }),
    });
    this.queue = new OutputQueue(this.#timers);
  }

  async drain(): Promise<void> {
    await new Promise<void>((resolve) => this.queue.drain(resolve));
    // Closing a port discards what the backend still holds.
    const end = Math.max(this.#reached, this.#writer?.lastTime ?? -Infinity);
    if (end > this.#clock.now()) await new Promise<void>((done) => this.#clock.setTimer(end, done));
    await this.#connection?.drain?.();
  }

  attach(connection: OutputConnection, settings: SinkSettings): void {
    checkFunction("open an output of a driver with aheadMs", "writeAt", connection.writeAt);
    const writer = this.#writer = new TimedWriter(connection, this.#clock, this.#report);
    this.#connection = connection;
    this.queue.connect({ ...settings, write: (wire) => writer.write(wire, this.#writeTime) });
  }

  detach(): void {
    this.#writer?.stop();
    this.#connection = this.#writer = undefined;
    this.queue.disconnect();
  }

  /** What is near waits only for the running code, which may add earlier messages or cancel. */
  #setTimer(at: number, callback: () => void): () => void {
    if (at > this.#clock.now()) return this.#clock.setTimer(at, callback);
    let isCancelled = false;
    queueMicrotask(() => isCancelled || callback());
    return () => isCancelled = true;
  }

  #runAhead(): void {
    const timers = this.#timers;
    const now = this.#clock.now();
    while (timers.nextTime - this.#aheadMs <= now) {
      const entry = timers.first as Entry;
      timers.remove(entry);
      this.#reached = Math.max(this.#reached, entry.time);
      this.#writeTime = this.queue.isBehind ? this.#reached : entry.time;
      entry.fire();
    }
    // A message that the pace holds back may have fallen due early, and must not leave early.
    this.#writeTime = this.queue.isBehind ? this.#reached : -Infinity;
    this.#writer?.flush();
  }
}
