import type { Clock } from "../../../src/clock/clock.ts";
import { type Shared, Word } from "../shared/layout.ts";
import type { WorkerOutput } from "./output.ts";
import type { WorkerOutputs } from "./outputs.ts";

/** How long each of the two steps of suspending may take. */
const STEP_MS = 1000;
const RETRY_MS = 1;

/** The real-time thread's part in the end of the process. */
export class WorkerExit {
  readonly #shared: Shared;
  readonly #outputs: WorkerOutputs;
  readonly #clock: Clock;
  #isSuspended = false;

  constructor(shared: Shared, outputs: WorkerOutputs, clock: Clock) {
    this.#shared = shared;
    this.#outputs = outputs;
    this.#clock = clock;
  }

  get isSuspended(): boolean {
    return this.#isSuspended;
  }

  /** For a script that saves its work before it exits, while its player or sequencer runs on. */
  endNotes(): void {
    for (const output of this.#outputs.all) {
      output.isMuted = true;
      this.#outputs.clear(output.id, false);
    }
  }

  /**
   * For a process that may be about to end: sends what is due, ends what sounds, and sends nothing
   * more. What is scheduled stays, in case the process lives on.
   */
  suspend(): void {
    this.resume();
    this.#outputs.timers.runDue();
    this.#flushUntil((output) => !output.isSending);
    this.#setSuspended(true);
    for (const output of this.#outputs.all) output.release();
    this.#flushUntil((output) => output.isDelivered);
  }

  resume(): void {
    this.#setSuspended(false);
  }

  #setSuspended(isSuspended: boolean): void {
    this.#isSuspended = isSuspended;
    for (const output of this.#outputs.all) {
      output.isPaused = isSuspended;
      output.flush();
    }
  }

  #flushUntil(isDone: (output: WorkerOutput) => boolean): void {
    const { control } = this.#shared;
    const outputs = this.#outputs.all;
    const deadline = this.#clock.now() + STEP_MS;
    while (!outputs.every(isDone) && this.#clock.now() < deadline) {
      const beats = Atomics.add(control, Word.heartbeat, 1) + 1;
      Atomics.wait(control, Word.heartbeat, beats, RETRY_MS);
      for (const output of outputs) output.flush();
    }
  }
}
