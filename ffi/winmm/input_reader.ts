import { wireLength } from "../../src/message/packed.ts";
import type { InputSink, Reader } from "../realtime/shared/backend.ts";
import { Ring } from "../realtime/shared/ring.ts";
import { type InputMemory, Received } from "./input_memory.ts";

/** A flood on one input must not hold up what is due on the outputs. */
const MAX_RECORDS_A_READ = 256;

/** Takes what an input's own thread has received. That thread wakes the real-time thread. */
export class InputReader implements Reader {
  readonly isPolled = false;
  readonly #ring: Ring;
  readonly #dropped: Int32Array;
  readonly #sink: InputSink;
  readonly #clockOffset: number;
  readonly #short = new Uint8Array(4);
  readonly #shortWord = new Int32Array(this.#short.buffer);

  /** `clockOffset` turns a time on `systemClock` into one on the script's clock. */
  constructor(memory: InputMemory, sink: InputSink, clockOffset: number) {
    this.#ring = new Ring(memory.ring);
    this.#dropped = new Int32Array(memory.dropped);
    this.#sink = sink;
    this.#clockOffset = clockOffset;
  }

  read(): boolean {
    const sink = this.#sink;
    const hasGap = Atomics.load(this.#dropped, 0) > 0;
    for (let count = 0; count < MAX_RECORDS_A_READ; count++) {
      const record = this.#ring.read();
      if (record === undefined) {
        if (hasGap) sink.overflow(Atomics.exchange(this.#dropped, 0, 0));
        return false;
      }
      const { kind, packed, payload } = record;
      const time = record.time + this.#clockOffset;
      if (payload !== undefined) {
        sink.receive(payload, payload.length, time);
      } else if (kind === Received.short) {
        this.#shortWord[0] = packed;
        sink.receive(this.#short, wireLength(packed) || 1, time);
      } else if (kind === Received.invalid) {
        sink.overflow(1);
      } else if (kind === Received.buffersWereFull) {
        sink.report("the driver's buffers were full, so SysEx may be missing");
      } else {
        sink.report("Windows' own queue was full, so messages may be missing");
      }
    }
    return true;
  }
}
