import type { MidiEvent } from "../message/types.ts";
import { Fifo } from "../schedule/fifo.ts";
import type { Runner } from "../schedule/runner.ts";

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
export class IteratorBuffer implements AsyncIterableIterator<MidiEvent> {
  readonly #events = new Fifo<MidiEvent>();
  readonly #readers = new Fifo<Reader>();
  readonly #runner: Runner;
  readonly #onOverflow: (dropped: number) => void;
  readonly #onLeave: () => void;
  #bytes = 0;
  #dropped = 0;
  #isEnded = false;
  #error: Error | undefined;

  constructor(runner: Runner, onOverflow: (dropped: number) => void, onLeave: () => void) {
    this.#runner = runner;
    this.#onOverflow = onOverflow;
    this.#onLeave = onLeave;
  }

  push(event: MidiEvent): void {
    const bytes = this.#bytes + sysexBytes(event);
    if (this.#events.length < MAX_BUFFERED && bytes <= MAX_BUFFERED_BYTES) {
      this.#events.push(event);
      this.#bytes = bytes;
      this.#serve();
    } else if (this.#dropped++ === 0) {
      // One overflow event counts all that is dropped until the script yields.
      queueMicrotask(() => this.#tellDropped());
    }
  }

  /** The loop still gets what is buffered; then it ends, or throws `error`. */
  end(error?: Error): void {
    this.#tellDropped();
    this.#isEnded = true;
    this.#error = error;
    this.#serve();
  }

  next(): Promise<IteratorResult<MidiEvent>> {
    return new Promise((resolve, reject) => {
      this.#readers.push({ resolve, reject });
      this.#serve();
    });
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

  readonly #serve = (): void => {
    while (this.#readers.length > 0 && (this.#events.length > 0 || this.#isEnded)) {
      // What was buffered before `synchronize()` is held back too.
      if (this.#runner.isHeld && !this.#isEnded) return void this.#runner.soon(this.#serve);
      const { resolve, reject } = this.#readers.shift() as Reader;
      const value = this.#events.shift();
      if (value !== undefined) {
        this.#bytes -= sysexBytes(value);
        resolve({ done: false, value });
      } else {
        if (this.#error === undefined) resolve(DONE);
        else reject(this.#error);
        this.#error = undefined;
      }
    }
  };

  #tellDropped(): void {
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.#onOverflow(dropped);
  }
}
