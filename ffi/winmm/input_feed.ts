import { Ring } from "../realtime/shared/ring.ts";
import type { Waker } from "../realtime/shared/system.ts";
import type { InputMemory } from "./input_memory.ts";

/** Writes to one reader's ring, and wakes the thread that it is on. */
export class InputFeed {
  readonly #ring: Ring;
  readonly #dropped: Int32Array;
  readonly #waker: Waker;

  /** It closes the waker with itself. */
  constructor(memory: InputMemory, waker: Waker) {
    this.#ring = new Ring(memory.ring);
    this.#dropped = new Int32Array(memory.dropped);
    this.#waker = waker;
  }

  write(kind: number, packed: number, time: number, payload?: Uint8Array): void {
    const isWritten = Atomics.load(this.#dropped, 0) === 0 &&
      this.#ring.write(kind, 0, 0, packed, time, 0, payload);
    if (!isWritten) Atomics.add(this.#dropped, 0, 1);
    this.#waker.wake();
  }

  close(): void {
    this.#waker.close();
  }
}
