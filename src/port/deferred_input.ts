import { Fifo } from "../schedule/fifo.ts";
import { MAX_BUFFERED, MAX_BUFFERED_BYTES } from "./iterator_buffer.ts";

/** What {@link DeferredInput} passes on to. Both may call listeners. */
export interface InputReceiver {
  receive(bytes: Uint8Array, time: number): void;
  overflow(dropped: number): void;
}

/**
 * Keeps an input's listeners from running inside each other. A listener can make the driver hand
 * over more bytes, or tell of a loss. That waits here until the earlier events have been delivered.
 */
export class DeferredInput {
  readonly #receiver: InputReceiver;
  readonly #steps = new Fifo<() => void>();
  #bytes = 0;
  #dropped = 0;
  #isBusy = false;
  #isClosed = false;

  constructor(receiver: InputReceiver) {
    this.#receiver = receiver;
  }

  receive(bytes: Uint8Array, time: number): void {
    if (this.#isClosed) return;
    if (this.#isBusy) return this.#keep(bytes, time);
    this.#isBusy = true;
    try {
      this.#receiver.receive(bytes, time);
    } finally {
      this.#runSteps();
    }
  }

  /** Runs a step that calls listeners: now, or after those that are under way or waiting. */
  readonly run = (step: () => void): void => {
    if (this.#isClosed) return;
    this.#steps.push(step);
    if (!this.#isBusy) this.#runSteps();
  };

  close(): void {
    this.#isClosed = true;
    this.#steps.takeAll();
  }

  #runSteps(): void {
    this.#isBusy = true;
    try {
      for (let step; (step = this.#steps.shift()) !== undefined;) step();
    } finally {
      this.#isBusy = false;
    }
  }

  #keep(bytes: Uint8Array, time: number): void {
    if (this.#steps.length < MAX_BUFFERED && this.#bytes + bytes.length <= MAX_BUFFERED_BYTES) {
      const copy = new Uint8Array(bytes);
      this.#bytes += copy.length;
      this.#steps.push(() => {
        this.#bytes -= copy.length;
        this.#receiver.receive(copy, time);
      });
    } else if (this.#dropped++ === 0) {
      this.#steps.push(() => {
        const dropped = this.#dropped;
        this.#dropped = 0;
        this.#receiver.overflow(dropped);
      });
    }
  }
}
