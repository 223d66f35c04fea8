import { timingClock } from "../../message/create.ts";
import type { Message } from "../../message/types.ts";
import type { Source, Step } from "../send_ahead.ts";
import type { TempoCurve } from "./tempo_curve.ts";

/** The specification asks for this gap between a start and its first pulse. */
const LEAD_MS = 1;

/** One run of a beat clock: a start or continue, then pulses without end. */
export class PulseTrain implements Source<Step> {
  readonly #curve: TempoCurve;
  /** Absent if the clock sends nothing. */
  readonly #opening: Message | undefined;
  /** The time of the first pulse. A change of tempo must not move it. */
  #firstAt: number;
  /** The curve's count at the first pulse. */
  #origin: number;
  /** The next pulse to take, and the next to leave; -1 stands for the opening message. */
  #next = -1;
  #nextToLeave = -1;

  constructor(curve: TempoCurve, opening: Message | undefined, at: number, now: number) {
    this.#curve = curve;
    this.#opening = opening;
    this.#firstAt = Math.max(at, now + LEAD_MS);
    this.#origin = curve.pulsesAt(this.#firstAt);
  }

  /** The number of pulses that are known to have left; unset until the opening message has. */
  get sent(): number | undefined {
    return this.#nextToLeave < 0 ? undefined : this.#nextToLeave;
  }

  /** Takes note that the tempo changes at this time. */
  tempoChanged(at: number): void {
    if (this.#firstAt >= at) this.#origin = this.#curve.pulsesAt(this.#firstAt);
  }

  /** Goes back over steps that were taken back. */
  rewind(count: number): void {
    this.#next -= count;
  }

  /** The pulses since the first, with their fraction. It waits at a pulse that was not sent. */
  elapsed(now: number): number {
    return Math.max(0, Math.min(this.#curve.pulsesAt(now) - this.#origin, this.#next));
  }

  /** The time of a pulse, counted from the first. It may have a fraction. */
  timeOf(pulse: number): number {
    return pulse === 0 ? this.#firstAt : this.#curve.timeOf(this.#origin + pulse);
  }

  /** Whether a change of tempo at this time would move nothing that was taken. */
  isBefore(time: number): boolean {
    return time > Math.max(this.nextAt(), this.#firstAt);
  }

  nextAt(): number {
    return this.#next < 0 ? this.#firstAt - LEAD_MS : this.timeOf(this.#next);
  }

  take(): Step {
    const at = this.nextAt();
    const message = this.#next++ < 0 ? this.#opening : this.#opening && timingClock();
    return { at, message, task: undefined };
  }

  delay(ms: number): void {
    const next = Math.max(0, this.#next);
    this.#origin = this.#curve.pulsesAt(this.timeOf(next) + ms) - next;
    if (next === 0) this.#firstAt += ms;
  }

  happened(): void {
    this.#nextToLeave++;
  }
}
