import type { Clock } from "../../src/clock/clock.ts";
import { DEFAULT_MAX_SYSEX_BYTES } from "../../src/codec/decoder.ts";
import { NATIVE_QUEUE_SIZE } from "../native/handle.ts";
import type { RtMidiSymbols } from "../native/symbols.ts";
import { ArrivalTimes } from "./arrival_time.ts";
import { Arrival, type Notice, type Shared, Word } from "./layout.ts";

/** A flood on one input must not hold up what is due on the outputs. */
const MAX_DELIVERIES_A_POLL = 256;

interface Source {
  readonly id: number;
  readonly handle: Deno.PointerValue;
  readonly times: ArrivalTimes;
  /** Deliveries that found the ring full, and of which the host has not been told. */
  dropped: number;
  /** Deliveries taken since RtMidi's queue was last empty. */
  run: number;
}

/** Moves what RtMidi has received into the ring that the host reads. */
export class WorkerInputs {
  readonly #shared: Shared;
  readonly #rtmidi: RtMidiSymbols;
  readonly #clock: Clock;
  readonly #post: (notice: Notice) => void;
  #sources: Source[] = [];
  #lastArrival = -Infinity;
  // RtMidi destroys a delivery that does not fit. JACK adds the clocks inside a SysEx to it.
  readonly #buffer = new Uint8Array(2 * DEFAULT_MAX_SYSEX_BYTES);
  /** A little-endian `size_t`. */
  readonly #size = new Uint32Array(2);

  constructor(shared: Shared, rtmidi: RtMidiSymbols, clock: Clock, post: (notice: Notice) => void) {
    this.#shared = shared;
    this.#rtmidi = rtmidi;
    this.#clock = clock;
    this.#post = post;
  }

  get isEmpty(): boolean {
    return this.#sources.length === 0;
  }

  get lastArrival(): number {
    return this.#lastArrival;
  }

  attach(id: number, handle: Deno.PointerValue): void {
    const times = new ArrivalTimes(this.#clock.now());
    this.#sources.push({ id, handle, times, dropped: 0, run: 0 });
  }

  detach(id: number): void {
    this.#sources = this.#sources.filter((source) => source.id !== id);
  }

  /** Says whether more is waiting. */
  poll(now: number): boolean {
    const { arrivals, control } = this.#shared;
    const written = arrivals.written;
    let hasMore = false;
    for (const source of this.#sources) hasMore = this.#take(source, now) || hasMore;
    if (arrivals.written !== written && Atomics.exchange(control, Word.inputSignalled, 1) === 0) {
      this.#post("input");
    }
    return hasMore;
  }

  #take(source: Source, start: number): boolean {
    this.#tellDropped(source);
    for (let count = 0; count < MAX_DELIVERIES_A_POLL; count++) {
      this.#size[0] = this.#buffer.length;
      const delta = this.#rtmidi.getMessage(source.handle, this.#buffer, this.#size);
      // A failure gives -1 and leaves the size alone. ALSA's deltas can be negative too.
      const length = delta === -1 && this.#size[0] === this.#buffer.length ? 0 : this.#size[0];
      if (length === 0) {
        source.times.sawEmpty(start);
        source.run = 0;
        return false;
      }
      const time = this.#lastArrival = source.times.next(delta, this.#clock.now());
      if (!this.#tellDropped(source) || !this.#write(source.id, length, time)) source.dropped++;
      if (++source.run === NATIVE_QUEUE_SIZE - 1) {
        const text = "RtMidi's own queue was full, so messages may be missing";
        this.#post({ kind: "inputTrouble", input: source.id, text });
      }
    }
    return true;
  }

  #write(id: number, length: number, time: number): boolean {
    const { arrivals } = this.#shared;
    const bytes = this.#buffer;
    if (length > bytes.length) return false;
    return length <= 3
      ? arrivals.write(
        Arrival.short,
        id,
        length,
        bytes[0] | bytes[1] << 8 | bytes[2] << 16,
        time,
        0,
      )
      : arrivals.write(Arrival.long, id, length, 0, time, 0, bytes.subarray(0, length));
  }

  /** Marks the gap in the stream, as soon as there is room. False while there is none. */
  #tellDropped(source: Source): boolean {
    if (source.dropped === 0) return true;
    if (!this.#shared.arrivals.write(Arrival.overflow, source.id, source.dropped, 0, 0, 0)) {
      return false;
    }
    source.dropped = 0;
    return true;
  }
}
