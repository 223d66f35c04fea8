import { timingClock } from "../../message/create.ts";
import type { Message } from "../../message/types.ts";
import type { Source, Step } from "../send_ahead.ts";
import type { TempoCurve } from "./tempo_curve.ts";

/** The specification asks for this gap between a start and its first pulse. */
const LEAD_MS = 1;

/** One run of a beat clock: a start or continue, then pulses without end. */
export class PulseTrain implements Source<Step> {
  /** Pulses that are known to have left. */
  sent = 0;
  /** Whether the start or continue is known to have left. */
  hasBegun = false;
  readonly #curve: TempoCurve;
  readonly #opening: Message;
  /** The time of the first pulse, until that has left: a change of tempo must not move it. */
  #firstAt: number;
  /** The curve's count at the first pulse. */
  #origin = 0;
  /** The next pulse to take; -1 stands for the opening message. */
  #next = -1;

  constructor(curve: TempoCurve, opening: Message, at: number, now: number) {
    this.#curve = curve;
    this.#opening = opening;
    this.#firstAt = Math.max(at, now + LEAD_MS);
    this.rewind(now);
  }

  /** Goes back to the first step that has not left, after the rest were taken back. */
  rewind(now: number): void {
    this.#next = this.hasBegun ? this.sent : -1;
    if (this.#firstAt >= now) this.#origin = this.#curve.pulsesAt(this.#firstAt);
  }

  /** The pulses since the first, with their fraction. It waits at a pulse that was not fed. */
  elapsed(now: number): number {
    return Math.max(0, Math.min(this.#curve.pulsesAt(now) - this.#origin, this.#next));
  }

  /** Whether a change of tempo at this time would move nothing that was taken. */
  isBefore(time: number): boolean {
    return time > Math.max(this.nextAt(), this.#firstAt);
  }

  nextAt(): number {
    if (this.#next > 0) return this.#curve.timeOf(this.#origin + this.#next);
    return this.#firstAt + this.#next * LEAD_MS;
  }

  take(): Step {
    const at = this.nextAt();
    return { at, message: this.#next++ < 0 ? this.#opening : timingClock(), task: undefined };
  }

  delay(ms: number): void {
    if (this.#next > 0) this.#origin = this.#curve.pulsesAt(this.nextAt() + ms) - this.#next;
    else this.#origin = this.#curve.pulsesAt(this.#firstAt += ms);
  }

  happened({ message }: Step): void {
    if (message === this.#opening) this.hasBegun = true;
    else this.sent++;
  }

  /** A pulse passes other people's messages, but never a start. */
  mayOvertake(): boolean {
    return false;
  }
}
