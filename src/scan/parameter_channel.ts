import { NOTHING } from "./feed.ts";
import type { ParameterChange } from "./types.ts";

// What a channel waits for.
/** Also the state under the null parameter. */
const NUMBER = 0;
const VALUE = 1;
const LSB = 2;
const MSB = 3;
/** After a 14-bit change: a new value, or a new LSB for the old MSB. */
const VALUE_OR_FINE = 4;

const UNKNOWN = -1;

type Changes = readonly ParameterChange[];
type Now = { now(): number };

/** The scanning progress of one channel. */
export class ParameterChannel {
  readonly #channel: number;
  #waitsFor = NUMBER;
  #registered = false;
  #numberMsb = UNKNOWN;
  #numberLsb = UNKNOWN;
  /** The half that waits, or the MSB of the last 14-bit change. */
  #half = 0;
  /** When the half that waits came. */
  arrival = -Infinity;

  constructor(channel: number) {
    this.#channel = channel;
  }

  get holdsHalf(): boolean {
    return this.#waitsFor === LSB || this.#waitsFor === MSB;
  }

  /** Once both bytes of a number are known, either alone selects another parameter. */
  takeNumberByte(byte: number, isMsb: boolean, registered: boolean): Changes {
    const changes = this.#waitsFor === LSB ? [this.#change(this.#half, 7, "set")] : NOTHING;
    if (isMsb) this.#numberMsb = byte;
    else this.#numberLsb = byte;
    this.#registered = registered;
    const isComplete = (this.#numberMsb | this.#numberLsb) !== UNKNOWN;
    const isNull = (this.#numberMsb & this.#numberLsb) === 127;
    this.#waitsFor = isComplete && !isNull ? VALUE : NUMBER;
    return changes;
  }

  takeMsb(msb: number, time: number | undefined, clock: Now): Changes {
    if (this.#waitsFor === NUMBER) return NOTHING;
    if (this.#waitsFor === MSB) return this.#complete(msb, this.#half);
    const changes = this.#waitsFor === LSB ? [this.#change(this.#half, 7, "set")] : NOTHING;
    this.#hold(msb, LSB, time ?? clock.now());
    return changes;
  }

  takeLsb(lsb: number, time: number | undefined, clock: Now): Changes {
    const waitsFor = this.#waitsFor;
    if (waitsFor === LSB || waitsFor === VALUE_OR_FINE) return this.#complete(this.#half, lsb);
    if (waitsFor === VALUE) this.#hold(lsb, MSB, time ?? clock.now());
    // Two LSBs with no MSB are no known sequence.
    else if (waitsFor === MSB) this.#waitsFor = VALUE;
    return NOTHING;
  }

  takeStep(action: "increment" | "decrement", value: number): Changes {
    const waitedFor = this.#waitsFor;
    if (waitedFor === NUMBER) return NOTHING;
    this.#waitsFor = VALUE;
    // A step after a lone LSB is no known sequence.
    if (waitedFor === MSB) return NOTHING;
    const step = this.#change(value, 7, action);
    return waitedFor === LSB ? [this.#change(this.#half, 7, "set"), step] : [step];
  }

  /** Gives up on the second half. An MSB means something alone; an LSB does not. */
  stopWaiting(): ParameterChange | undefined {
    const change = this.#waitsFor === LSB ? this.#change(this.#half, 7, "set") : undefined;
    this.#waitsFor = VALUE;
    return change;
  }

  clone(): ParameterChannel {
    const copy = new ParameterChannel(this.#channel);
    copy.#hold(this.#half, this.#waitsFor, this.arrival);
    copy.#registered = this.#registered;
    copy.#numberMsb = this.#numberMsb;
    copy.#numberLsb = this.#numberLsb;
    return copy;
  }

  equals(other: ParameterChannel): boolean {
    return this.#waitsFor === other.#waitsFor && this.#registered === other.#registered &&
      this.#numberMsb === other.#numberMsb && this.#numberLsb === other.#numberLsb &&
      (this.#waitsFor <= VALUE || this.#half === other.#half) &&
      (!this.holdsHalf || this.arrival === other.arrival);
  }

  #hold(half: number, waitsFor: number, time: number): void {
    this.#half = half;
    this.#waitsFor = waitsFor;
    this.arrival = time;
  }

  #complete(msb: number, lsb: number): Changes {
    this.#half = msb;
    this.#waitsFor = VALUE_OR_FINE;
    return [this.#change(msb << 7 | lsb, 14, "set")];
  }

  #change(value: number, bits: 7 | 14, action: ParameterChange["action"]): ParameterChange {
    return {
      type: "parameter",
      channel: this.#channel,
      registered: this.#registered,
      number: this.#numberMsb << 7 | this.#numberLsb,
      value,
      bits,
      action,
    };
  }
}
