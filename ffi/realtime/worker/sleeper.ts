import type { Clock } from "../../../src/clock/clock.ts";
import type { Ring } from "../shared/ring.ts";
import type { Timing } from "../shared/system.ts";

/** The margin crosses its range in this many steps down. */
const STEPS = 350;
/** The margin settles where one sleep in five overshoots it. */
const STEPS_UP = 4;

/** Sleeps until a time or a wake, and learns how late this machine wakes. */
export class Sleeper {
  readonly #commands: Ring;
  readonly #clock: Clock;
  readonly #timing: Timing;
  #margin: number;
  #isBusy = false;

  constructor(commands: Ring, clock: Clock, timing: Timing) {
    this.#commands = commands;
    this.#clock = clock;
    this.#timing = timing;
    this.#margin = (timing.margin.min + timing.margin.max) / 2;
  }

  /** How long before a message to wake, and spend the rest spinning. */
  get margin(): number {
    return this.#margin;
  }

  setBusy(isBusy: boolean): void {
    if (isBusy === this.#isBusy) return;
    this.#isBusy = isBusy;
    this.#timing.setBusy?.(isBusy);
  }

  sleepUntil(time: number): void {
    const ms = time - this.#clock.now();
    if (ms <= 0 || !this.#commands.isEmpty) return;
    this.#timing.sleep(ms);
    const lateness = this.#clock.now() - time;
    // An idle thread may sleep on a coarser timer, which says nothing about the fine one.
    if (lateness < 0 || !this.#isBusy) return;
    const { min, max } = this.#timing.margin;
    const step = (lateness > this.#margin ? STEPS_UP : -1) * (max - min) / STEPS;
    this.#margin = Math.min(max, Math.max(min, this.#margin + step));
  }

  spinUntil(time: number): void {
    while (this.#commands.isEmpty && this.#clock.now() < time);
  }
}
