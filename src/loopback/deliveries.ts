import type { Clock } from "../clock/clock.ts";
import type { InputLink } from "../port/driver.ts";
import { Fifo } from "../schedule/fifo.ts";

/** Messages, or 32-byte pieces of SysEx, that wait for the script to yield. */
const MAX_DELIVERIES = 2 ** 21;

/** What is on its way through the loopback. */
export class Deliveries {
  readonly #clock: Clock;
  readonly #waiting: { link: InputLink; bytes: Uint8Array; time: number }[] = [];
  /** The calls to inputs that `deliver` has yet to make. */
  readonly #due = new Fifo<() => void>();
  readonly #dropped = new Map<InputLink, number>();
  #cancelTimer: (() => void) | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  add(link: InputLink, bytes: Uint8Array): void {
    const time = this.#clock.now();
    if (this.#waiting.length < MAX_DELIVERIES) this.#waiting.push({ link, bytes, time });
    else if (bytes[0] >= 0x80 || !this.#dropped.has(link)) {
      this.#dropped.set(link, (this.#dropped.get(link) ?? 0) + 1);
    }
    this.#cancelTimer ??= this.#clock.setTimer(time, this.deliver);
  }

  /** Resolves when what waits now has arrived. */
  async drain(): Promise<void> {
    if (this.#waiting.length === 0) return;
    await new Promise<void>((resolve) => this.#clock.setTimer(this.#clock.now(), resolve));
    this.deliver();
  }

  /**
   * What listeners send in answer waits for the next turn, so the call always ends. If a listener
   * unplugs a port, this is called again from inside, and carries on where the outer call stands.
   */
  readonly deliver = (): void => {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    for (const { link, bytes, time } of this.#waiting.splice(0)) {
      this.#due.push(() => link.receive(bytes, time));
    }
    for (const [link, count] of this.#dropped) this.#due.push(() => link.overflow(count));
    this.#dropped.clear();
    for (let call; (call = this.#due.shift()) !== undefined;) call();
  };
}
