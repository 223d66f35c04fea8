import type { Clock } from "../../../src/clock/clock.ts";
import { type Shared, Word } from "../shared/layout.ts";
import type { WorkerOutputs } from "./outputs.ts";

/** How long what is due may take to leave, and then the ends of the notes. */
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
    this.#isSuspended = true;
    const { control } = this.#shared;
    const outputs = this.#outputs.all;
    const start = this.#clock.now();
    // Each output is released as soon as it is free, so that a dump holds up only its own notes.
    for (let now = start; now < start + 2 * STEP_MS; now = this.#clock.now()) {
      for (const output of outputs) {
        if (output.isPaused || (output.isSending && now < start + STEP_MS)) continue;
        output.isPaused = true;
        output.release();
      }
      if (outputs.every((output) => output.isPaused && output.isDelivered)) return;
      const beats = Atomics.add(control, Word.heartbeat, 1) + 1;
      Atomics.wait(control, Word.heartbeat, beats, RETRY_MS);
      for (const output of outputs) output.flush();
    }
  }

  resume(): void {
    this.#isSuspended = false;
    for (const output of this.#outputs.all) {
      output.isPaused = false;
      output.flush();
    }
  }
}
