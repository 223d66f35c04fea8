import type { ControlChange } from "../message/types.ts";
import { Fifo } from "../schedule/fifo.ts";
import type { Runner } from "../schedule/runner.ts";
import type { Task } from "../schedule/task.ts";

interface Scanner<Result> {
  feed(message: ControlChange, time: number): readonly Result[];
  poll(channel: number, time: number): Result | undefined;
  reset(): void;
}

/** What a {@link TimedScanner} needs of its input. */
export interface ScanHost<Result> {
  readonly runner: Runner;
  readonly timeout: number;
  /** Takes in what has arrived; false if some of it is still held back. */
  catchUp(): boolean;
  emit(result: Result, time: number): void;
}

/** Polls a scanner by itself, so that half a value comes out after the timeout. */
export class TimedScanner<Result> {
  readonly #scanner: Scanner<Result>;
  readonly #host: ScanHost<Result>;
  /** The arrivals whose timeout has not passed. */
  readonly #waits = new Fifo<{ arrival: number; deadline: number; channel: number }>();
  #task: Task | undefined;
  #hasScanned = false;
  #isClosed = false;

  constructor(scanner: Scanner<Result>, host: ScanHost<Result>) {
    this.#scanner = scanner;
    this.#host = host;
  }

  feed(message: ControlChange, time: number): void {
    // Arrival times decide, so a script that was blocked gets the same results as one that was not.
    this.#pollUntil(time, false);
    // A listener may have closed the input.
    if (this.#isClosed) return;
    this.#hasScanned = true;
    const deadline = time + this.#host.timeout;
    this.#waits.push({ arrival: time, deadline, channel: message.channel });
    this.#task ??= this.#host.runner.add(deadline, this.#onDeadline, 0, true);
    for (const result of this.#scanner.feed(message, time)) this.#host.emit(result, time);
  }

  /** Gives out the halves that wait, as their other halves will not come, and starts afresh. */
  finish(): void {
    this.#pollUntil(Infinity, true);
    this.#stop();
    this.skip();
  }

  close(): void {
    this.#isClosed = true;
    this.#stop();
  }

  #stop(): void {
    this.#task?.cancel();
    this.#task = undefined;
    this.#waits.takeAll();
  }

  /** Resets the scanner, as a message went by that it was not fed. */
  skip(): void {
    if (this.#hasScanned) this.#scanner.reset();
    this.#hasScanned = false;
  }

  #pollUntil(time: number, isInclusive: boolean): void {
    for (let wait = this.#waits.at(0); wait !== undefined; wait = this.#waits.at(0)) {
      const { arrival, deadline, channel } = wait;
      if (deadline > time || (deadline === time && !isInclusive)) return;
      this.#waits.shift();
      for (let result; (result = this.#scanner.poll(channel, deadline)) !== undefined;) {
        this.#host.emit(result, arrival);
      }
    }
  }

  readonly #onDeadline = (): void => {
    const { runner } = this.#host;
    const task = this.#task;
    const now = runner.timers.clock.now();
    // The other half may have come in time, and be waiting behind this timer.
    if (this.#host.catchUp()) this.#pollUntil(now, true);
    if (this.#task !== task) return;
    const next = this.#waits.at(0)?.deadline;
    this.#task = next === undefined
      ? undefined
      : runner.add(Math.max(next, runner.timers.clock.now()), this.#onDeadline, 0, true);
  };
}
