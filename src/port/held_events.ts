import { Fifo } from "../schedule/fifo.ts";
import type { Runner } from "../schedule/runner.ts";
import { MAX_BUFFERED, MAX_BUFFERED_BYTES } from "./iterator_buffer.ts";

/** Holds an input's events back while its scheduler is synchronized, and keeps their order. */
export class HeldEvents {
  readonly #runner: Runner;
  readonly #onOverflow: (dropped: number) => void;
  readonly #inTurn: (deliver: () => void) => void;
  readonly #held = new Fifo<{ deliver: () => void; bytes: number; task: { cancel(): boolean } }>();
  #bytes = 0;
  #dropped = 0;

  /** A held event is delivered through `inTurn`. */
  constructor(
    runner: Runner,
    onOverflow: (dropped: number) => void,
    inTurn: (deliver: () => void) => void,
  ) {
    this.#inTurn = inTurn;
    this.#runner = runner;
    this.#onOverflow = onOverflow;
  }

  /** Whether an event may be delivered at once. */
  get isOpen(): boolean {
    return !this.#runner.isHeld && this.#held.length === 0;
  }

  /** Delivers now or later. It is for the rare events, which are never dropped. */
  pass(deliver: () => void): void {
    if (this.isOpen) deliver();
    else this.#keep(deliver, 0);
  }

  /** Keeps an event of `bytes` bytes for later, or counts it as dropped. */
  hold(deliver: () => void, bytes: number): void {
    if (this.#held.length < MAX_BUFFERED && this.#bytes + bytes <= MAX_BUFFERED_BYTES) {
      this.#keep(deliver, bytes);
    } else if (this.#dropped++ === 0) {
      this.#keep(() => {
        const dropped = this.#dropped;
        this.#dropped = 0;
        this.#onOverflow(dropped);
      }, 0);
    }
  }

  clear(): void {
    for (const { task } of this.#held.takeAll()) task.cancel();
  }

  /** Each held event is a function task, so it keeps its order among the user's tasks. */
  #keep(deliver: () => void, bytes: number): void {
    const task = this.#runner.soon(this.#deliverNext);
    this.#held.push({ deliver, bytes, task });
    this.#bytes += bytes;
  }

  readonly #deliverNext = (): void => {
    const next = this.#held.shift();
    this.#bytes -= next?.bytes ?? 0;
    if (next !== undefined) this.#inTurn(next.deliver);
  };
}
