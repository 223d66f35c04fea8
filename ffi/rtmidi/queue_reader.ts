import type { Clock } from "../../src/clock/clock.ts";
import { DEFAULT_MAX_SYSEX_BYTES } from "../../src/codec/decoder.ts";
import type { InputSink, Reader } from "../realtime/shared/backend.ts";
import { ArrivalTimes } from "./arrival_time.ts";
import { NATIVE_QUEUE_SIZE } from "./handle.ts";
import type { RtMidiSymbols } from "./symbols.ts";

/** A flood on one input must not hold up what is due on the outputs. */
const MAX_DELIVERIES_A_POLL = 256;

/** One for all readers of the thread. */
let sharedBuffer: Uint8Array<ArrayBuffer> | undefined;

/** Polls the queue of one RtMidiIn. */
export class QueueReader implements Reader {
  readonly isPolled = true;
  readonly #rtmidi: RtMidiSymbols;
  readonly #handle: Deno.PointerValue;
  readonly #sink: InputSink;
  readonly #clock: Clock;
  readonly #times: ArrivalTimes;
  // RtMidi destroys a delivery that does not fit, and may add the clocks inside a SysEx to it.
  readonly #buffer = sharedBuffer ??= new Uint8Array(2 * DEFAULT_MAX_SYSEX_BYTES);
  /** A little-endian `size_t`. */
  readonly #size = new Uint32Array(2);
  /** Deliveries taken since the queue was last empty. */
  #run = 0;

  constructor(rtmidi: RtMidiSymbols, handle: Deno.PointerValue, sink: InputSink, clock: Clock) {
    this.#rtmidi = rtmidi;
    this.#handle = handle;
    this.#sink = sink;
    this.#clock = clock;
    this.#times = new ArrivalTimes(clock.now());
  }

  read(now: number): boolean {
    const buffer = this.#buffer;
    for (let count = 0; count < MAX_DELIVERIES_A_POLL; count++) {
      this.#size[0] = buffer.length;
      const delta = this.#rtmidi.getMessage(this.#handle, buffer, this.#size);
      // A failure gives -1 and leaves the size alone. A real delta can be negative too.
      const length = delta === -1 && this.#size[0] === buffer.length ? 0 : this.#size[0];
      if (length === 0) {
        this.#times.sawEmpty(now);
        this.#run = 0;
        return false;
      }
      const time = this.#times.next(delta, this.#clock.now());
      if (length > buffer.length) this.#sink.overflow(1);
      else this.#sink.receive(buffer, length, time);
      if (++this.#run === NATIVE_QUEUE_SIZE - 1) {
        this.#sink.report("RtMidi's own queue was full, so messages may be missing");
      }
    }
    return true;
  }
}
