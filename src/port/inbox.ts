import type { MidiEvent } from "../message/types.ts";
import { Fifo } from "../schedule/fifo.ts";

/** What a slow loop, or an input that is held back, keeps before it drops the newest. */
export const MAX_BUFFERED = 2 ** 18;
export const MAX_BUFFERED_BYTES = 16 * 2 ** 20;

export function sysexBytes({ message }: MidiEvent): number {
  return message.type === "sysex" ? message.data.length : 0;
}

interface Reader {
  resolve(result: IteratorResult<MidiEvent>): void;
  reject(error: Error): void;
}

const DONE: IteratorResult<MidiEvent> = { done: true, value: undefined };

/** The buffer of one `for await` loop. */
export class Inbox implements AsyncIterableIterator<MidiEvent> {
  readonly #events = new Fifo<MidiEvent>();
  readonly #readers = new Fifo<Reader>();
  readonly #onOverflow: (dropped: number) => void;
  readonly #onLeave: () => void;
  #bytes = 0;
  #dropped = 0;
  #isEnded = false;
  #error: Error | undefined;

  constructor(onOverflow: (dropped: number) => void, onLeave: () => void) {
    this.#onOverflow = onOverflow;
    this.#onLeave = onLeave;
  }

  push(event: MidiEvent): void {
    const reader = this.#readers.shift();
    if (reader !== undefined) return reader.resolve({ done: false, value: event });
    const bytes = this.#bytes + sysexBytes(event);
    if (this.#events.length < MAX_BUFFERED && bytes <= MAX_BUFFERED_BYTES) {
      this.#events.push(event);
      this.#bytes = bytes;
    } else if (this.#dropped++ === 0) {
      // One event tells of all that this delivery drops.
      queueMicrotask(() => this.#tellDropped());
    }
  }

  /** The loop still gets what is buffered; then it ends, or throws `error`. */
  end(error?: Error): void {
    this.#tellDropped();
    this.#isEnded = true;
    this.#error = error;
    for (const { resolve, reject } of this.#readers.takeAll()) this.next().then(resolve, reject);
  }

  next(): Promise<IteratorResult<MidiEvent>> {
    const value = this.#events.shift();
    if (value !== undefined) {
      this.#bytes -= sysexBytes(value);
      return Promise.resolve({ done: false, value });
    }
    if (!this.#isEnded) {
      return new Promise((resolve, reject) => this.#readers.push({ resolve, reject }));
    }
    const error = this.#error;
    this.#error = undefined;
    return error === undefined ? Promise.resolve(DONE) : Promise.reject(error);
  }

  return(): Promise<IteratorResult<MidiEvent>> {
    this.#events.takeAll();
    this.#onLeave();
    this.end();
    return Promise.resolve(DONE);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #tellDropped(): void {
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.#onOverflow(dropped);
  }
}
