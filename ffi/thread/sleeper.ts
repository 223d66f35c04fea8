import type { Clock } from "../../src/clock/clock.ts";
import type { Ring } from "./ring.ts";

const [MIN_MARGIN_MS, MAX_MARGIN_MS] = [0.05, 0.4];
const STEP_MS = 0.001;
/** The margin settles where one sleep in five overshoots it. */
const STEPS_UP = 4;

/** Sleeps until a time or a command, and learns how late this machine wakes. */
export class Sleeper {
  readonly #commands: Ring;
  readonly #clock: Clock;
  #margin = 0.2;

  constructor(commands: Ring, clock: Clock) {
    this.#commands = commands;
    this.#clock = clock;
  }

  /** How long before a message to wake, and spend the rest spinning. */
  get margin(): number {
    return this.#margin;
  }

  sleepUntil(time: number): void {
    const ms = time - this.#clock.now();
    if (ms <= 0) return;
    this.#commands.waitForRecord(ms);
    const lateness = this.#clock.now() - time;
    if (lateness < 0) return;
    const margin = this.#margin + (lateness > this.#margin ? STEPS_UP : -1) * STEP_MS;
    this.#margin = Math.min(MAX_MARGIN_MS, Math.max(MIN_MARGIN_MS, margin));
  }

  spinUntil(time: number): void {
    while (this.#commands.isEmpty && this.#clock.now() < time);
  }
}
