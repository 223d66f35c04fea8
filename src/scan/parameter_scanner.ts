import { checkChannel, checkTime } from "../message/check.ts";
import type { Message } from "../message/types.ts";
import { isControlChange, NOTHING } from "./feed.ts";
import { checkScannerOptions } from "./options.ts";
import { ParameterChannel } from "./parameter_channel.ts";
import type { ParameterChange, ScannerOptions } from "./types.ts";

/** The time used where no result depends on it, as reading the system clock is slow. */
const LONG_AGO = { now: (): number => -Infinity };

/**
 * Assembles RPN and NRPN changes from control changes, on 16 independent channels. With `x` and
 * `y` for the two bytes of the number, and `MSB` for data entry, increment or decrement, it takes:
 *
 * - `x y MSB` and `x y MSB MSB …`: 7-bit changes
 * - `x y MSB LSB`, `x y LSB MSB` and `x y MSB LSB MSB LSB …`: 14-bit changes
 * - `x y MSB LSB LSB …`: 14-bit changes that share an MSB
 *
 * Data after the null parameter (127/127) gives nothing. A data entry MSB waits for its LSB, so
 * call {@linkcode ParameterScanner.poll} regularly.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { controlChange, ParameterScanner } from "@tactus/midi";
 *
 * const scanner = new ParameterScanner({ timeout: 10 });
 * scanner.feed(controlChange(3, 99, 3), 0);
 * scanner.feed(controlChange(3, 98, 37), 0);
 * assertEquals(scanner.feed(controlChange(3, 6, 126), 0), []);
 * assertEquals(scanner.poll(3, 9), undefined);
 * const change = scanner.poll(3, 10);
 * assertEquals([change?.number, change?.value, change?.bits], [421, 126, 7]);
 * ```
 */
export class ParameterScanner {
  readonly #options: Required<ScannerOptions>;
  readonly #arrivalClock: { now(): number };
  #channels: ParameterChannel[] = [];

  /** With no options, the timeout is 0: a lone MSB comes out at the next poll. */
  constructor(options: ScannerOptions = { timeout: 0 }) {
    this.#options = checkScannerOptions(options);
    this.#arrivalClock = this.#options.timeout === 0 ? LONG_AGO : this.#options.clock;
    this.reset();
  }

  /**
   * Takes the next message, which arrived at `time` or else now, and gives the changes that it
   * completes. There are two when an increment or decrement follows a lone MSB. It does not apply
   * the timeout: a half that has not been polled still pairs up.
   */
  feed(message: Message | { readonly type: string }, time?: number): readonly ParameterChange[] {
    if (time !== undefined) checkTime("scan", "time", time);
    if (!isControlChange("scan", message)) return NOTHING;
    const { controller, value } = message;
    const channel = this.#channels[message.channel - 1];
    // The cases are literals because the engine makes a jump table only of those.
    switch (controller) {
      case 6: // Data entry MSB
        return channel.takeMsb(value, time, this.#arrivalClock);
      case 38: // Data entry LSB
        return channel.takeLsb(value, time, this.#arrivalClock);
      case 96:
        return channel.takeStep("increment", value);
      case 97:
        return channel.takeStep("decrement", value);
      case 98: // NRPN LSB
      case 99: // NRPN MSB
      case 100: // RPN LSB
      case 101: // RPN MSB
        return channel.takeNumberByte(value, (controller & 1) === 1, controller >= 100);
      default:
        return NOTHING;
    }
  }

  /**
   * Gives the 7-bit change of an MSB whose timeout has passed at `time`, or else now. A lone LSB
   * is dropped then.
   */
  poll(channel: number, time?: number): ParameterChange | undefined {
    const polled = this.#channels[checkChannel("poll", channel) - 1];
    if (time !== undefined) checkTime("poll", "time", time);
    if (!polled.holdsHalf) return undefined;
    const { timeout, clock } = this.#options;
    return (time ?? clock.now()) >= polled.arrival + timeout ? polled.stopWaiting() : undefined;
  }

  /** Forgets the selected parameters and the waiting halves of all channels. */
  reset(): void {
    this.#channels = Array.from({ length: 16 }, (_, index) => new ParameterChannel(index + 1));
  }

  /** An independent scanner with the same options and progress. */
  clone(): ParameterScanner {
    const copy = new ParameterScanner(this.#options);
    copy.#channels = this.#channels.map((channel) => channel.clone());
    return copy;
  }

  /** Whether `other` has the same timeout and progress. */
  equals(other: ParameterScanner): boolean {
    return this.#options.timeout === other.#options.timeout &&
      this.#channels.every((channel, index) => channel.equals(other.#channels[index]));
  }
}
