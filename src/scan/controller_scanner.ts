import { checkBoolean, checkChannel, checkTime } from "../message/check.ts";
import { Controller, Rpn } from "../message/names.ts";
import type { Message } from "../message/types.ts";
import { isControlChange, NOTHING } from "./feed.ts";
import { checkScannerOptions } from "./options.ts";
import type { ControllerChange, ControllerScannerOptions, ScannerOptions } from "./types.ts";

const PAIRS = 32;
const UNKNOWN = -1;

/**
 * Assembles the values of controllers 0 to 31 from their MSB and their LSB (32 to 63). Every
 * controller of every channel is independent. It takes:
 *
 * - `MSB`: a 7-bit change, at the next MSB or when polled after the timeout
 * - `MSB LSB`: a 14-bit change
 * - `LSB` at any time after an MSB: a 14-bit change with that MSB
 *
 * With `lsbFirst` the LSB is the half that waits: `LSB MSB` is a 14-bit change, and a lone MSB
 * comes out at once. Data entry (6 and 38) is passed over while an RPN or NRPN is selected.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { controlChange, ControllerScanner } from "@tactus/midi";
 *
 * const scanner = new ControllerScanner({ timeout: 10 });
 * scanner.feed(controlChange(1, 7, 100));
 * assertEquals(scanner.feed(controlChange(1, 39, 5)), [
 *   { type: "controller", channel: 1, controller: 7, value: 12805, bits: 14 },
 * ]);
 * ```
 */
export class ControllerScanner {
  readonly #options: Required<ScannerOptions>;
  readonly #lsbFirst: boolean;
  // These three have a slot for each controller of each channel.
  readonly #msbs = new Int8Array(16 * PAIRS);
  readonly #lsbs = new Int8Array(16 * PAIRS);
  readonly #arrivals = new Float64Array(16 * PAIRS);
  /** For each channel, the controllers with a half that waits, oldest first. */
  readonly #waiting: number[][] = Array.from({ length: 16 }, () => []);
  readonly #selectedParameters = new Uint16Array(16);

  /** With no options, the timeout is 0: a lone half comes out at the next poll. */
  constructor(options: ControllerScannerOptions = { timeout: 0 }) {
    this.#options = checkScannerOptions(options);
    this.#lsbFirst = checkBoolean("create a scanner", "lsbFirst", options.lsbFirst ?? false);
    this.reset();
  }

  /**
   * Takes the next message, which arrived at `time` or else now, and gives the change that it
   * completes, if any. It does not apply the timeout: a half that has not been polled still pairs
   * up.
   */
  feed(message: Message | { readonly type: string }, time?: number): readonly ControllerChange[] {
    if (time !== undefined) checkTime("scan", "time", time);
    if (!isControlChange("scan", message)) return NOTHING;
    const { channel, controller: number, value } = message;
    if (number >= 2 * PAIRS) {
      this.#followSelection(channel, number, value);
      return NOTHING;
    }
    const controller = number % PAIRS;
    const isSelected = this.#selectedParameters[channel - 1] !== Rpn.null;
    if (controller === Controller.dataEntry && isSelected) return NOTHING;

    const slot = (channel - 1) * PAIRS + controller;
    const isMsb = number < PAIRS;
    const halves = isMsb ? this.#msbs : this.#lsbs;
    const wasWaiting = this.#stopWaiting(channel, controller);
    let change: ControllerChange | undefined;
    if (isMsb !== this.#lsbFirst) {
      if (wasWaiting) change = this.#change(channel, controller, isMsb ? 7 : 14);
      halves[slot] = value;
      this.#waiting[channel - 1].push(controller);
      this.#arrivals[slot] = time ?? this.#options.clock.now();
    } else {
      halves[slot] = value;
      change = this.#change(channel, controller, isMsb && !wasWaiting ? 7 : 14);
    }
    return change === undefined ? NOTHING : [change];
  }

  /**
   * Gives the change of the oldest half whose timeout has passed at `time`, or else now. Several
   * can be due, so call it until it gives `undefined`.
   */
  poll(channel: number, time?: number): ControllerChange | undefined {
    const waiting = this.#waiting[checkChannel("poll", channel) - 1];
    if (time !== undefined) checkTime("poll", "time", time);
    const { timeout, clock } = this.#options;
    while (waiting.length > 0) {
      const controller = waiting[0];
      const arrival = this.#arrivals[(channel - 1) * PAIRS + controller];
      const isDue = (time ?? clock.now()) >= arrival + timeout;
      if (!isDue) break;
      waiting.shift();
      const change = this.#change(channel, controller, this.#lsbFirst ? 14 : 7);
      if (change !== undefined) return change;
    }
    return undefined;
  }

  /** Forgets every half on every channel. */
  reset(): void {
    this.#msbs.fill(UNKNOWN);
    this.#selectedParameters.fill(Rpn.null);
    for (const waiting of this.#waiting) waiting.length = 0;
  }

  /** Tells whether the controller was waiting. */
  #stopWaiting(channel: number, controller: number): boolean {
    const waiting = this.#waiting[channel - 1];
    let place = waiting.indexOf(controller);
    if (place < 0) return false;
    // Unlike `splice`, this makes no array.
    while (++place < waiting.length) waiting[place - 1] = waiting[place];
    waiting.pop();
    return true;
  }

  #followSelection(channel: number, controller: number, value: number): void {
    const old = this.#selectedParameters[channel - 1];
    if (controller === Controller.rpnMsb || controller === Controller.nrpnMsb) {
      this.#selectedParameters[channel - 1] = value << 7 | old & 0x7f;
    } else if (controller === Controller.rpnLsb || controller === Controller.nrpnLsb) {
      this.#selectedParameters[channel - 1] = old & 0x3f80 | value;
    }
  }

  /** An LSB means nothing before the first MSB. */
  #change(channel: number, controller: number, bits: 7 | 14): ControllerChange | undefined {
    const slot = (channel - 1) * PAIRS + controller;
    const msb = this.#msbs[slot];
    if (msb === UNKNOWN) return undefined;
    const value = bits === 7 ? msb : msb << 7 | this.#lsbs[slot];
    return { type: "controller", channel, controller, value, bits };
  }
}
