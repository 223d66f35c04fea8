import type { Clock } from "../../../src/clock/clock.ts";
import type { PollSet } from "../../os/poll.ts";
import type { InputSink, Reader } from "../../realtime/shared/backend.ts";
import { CELL_BYTES, Kernel, MAX_POOL_CELLS } from "./kernel.ts";
import type { AlsaSymbols } from "./symbols.ts";

/** Bytes of `snd_seq_event`. An event of variable length is followed by its data, in whole cells. */
const EventAt = { type: 0, flags: 1, seconds: 4, nanoseconds: 8, dataLength: 16 };
const SYSEX = 130;
const [LENGTH_MASK, VARIABLE_LENGTH] = [0x0c, 0x04];
const [INTERRUPTED, NOTHING_WAITS, OVERFLOWED] = [4, 11, 28];
/** An (N)RPN event stands for four control changes. */
const MAX_EVENT_BYTES = 12;
/** A flood on one input must not hold up what is due on the outputs. */
const MAX_EVENTS_A_TURN = 256;
/** A thread too busy to sleep hears of no descriptor, so it also looks this often. */
const LOOK_MS = 0.5;

/** An input that is a sequencer client of our own. */
export interface SequencerToken {
  readonly descriptor: number;
  readonly client: number;
  /** The queue that stamps its events, if there was one to be had. */
  readonly queue: number | undefined;
}

/** Reads one input from the kernel, which wakes the thread for it. */
export class SequencerReader implements Reader {
  readonly isPolled: boolean;
  readonly #alsa: AlsaSymbols;
  readonly #token: SequencerToken;
  readonly #sink: InputSink;
  readonly #clock: Clock;
  readonly #descriptors: PollSet;
  readonly #kernel: Kernel;
  readonly #coder: Deno.PointerValue;
  readonly #errorNumber: Deno.UnsafePointerView;
  /** As large as the pool, as an event that does not fit would stay there for ever. */
  readonly #events = new Uint8Array(MAX_POOL_CELLS * CELL_BYTES);
  readonly #words = new Uint32Array(this.#events.buffer);
  readonly #event = new Uint32Array(new ArrayBuffer(CELL_BYTES));
  readonly #bytes = new Uint8Array(new ArrayBuffer(MAX_EVENT_BYTES));
  /** The part of `#events` that has not been passed on. */
  #start = 0;
  #end = 0;
  /** Cells that were read, or reported as lost. */
  #cellsCounted = 0;
  /** The events in hand came between these two times. */
  #earliest: number;
  #readAt: number;
  /** The queue's time at `#readAt`. */
  #queueTime = -Infinity;
  #lookedAt = -Infinity;

  constructor(
    alsa: AlsaSymbols,
    token: SequencerToken,
    sink: InputSink,
    clock: Clock,
    descriptors: PollSet,
  ) {
    this.#alsa = alsa;
    this.#token = token;
    this.#sink = sink;
    this.#clock = clock;
    this.#descriptors = descriptors;
    this.#kernel = new Kernel(alsa, token.descriptor);
    this.#earliest = this.#readAt = clock.now();
    this.#errorNumber = new Deno.UnsafePointerView(alsa.errorNumber() as Deno.PointerObject);
    const coder = new BigUint64Array(1);
    alsa.newCoder(0n, coder);
    this.#coder = Deno.UnsafePointer.create(coder[0]);
    alsa.noRunningStatus(this.#coder, 1);
    this.isPolled = !descriptors.isUsable;
    if (!this.isPolled) descriptors.add(token.descriptor);
  }

  read(now: number): boolean {
    if (this.#start === this.#end) {
      const isReady = this.#descriptors.takeReady(this.#token.descriptor);
      if (isReady || now >= this.#lookedAt + LOOK_MS) this.#fetch(now);
    }
    for (let count = 0; count < MAX_EVENTS_A_TURN && this.#start < this.#end; count++) {
      this.#start += this.#passOn(this.#start);
    }
    return this.#start < this.#end;
  }

  close(): void {
    this.#descriptors.delete(this.#token.descriptor);
    this.#alsa.freeCoder(this.#coder);
  }

  #fetch(now: number): void {
    const { descriptor, queue } = this.#token;
    const length = this.#alsa.read(descriptor, this.#events, this.#events.length);
    if (length < 0) this.#explain(this.#errorNumber.getInt32());
    this.#earliest = Math.max(this.#earliest, this.#lookedAt);
    this.#lookedAt = now;
    if (length <= 0) return;
    this.#start = 0;
    this.#end = length;
    this.#cellsCounted += length / CELL_BYTES;
    // In this order, a pause between the two makes a time late and never early.
    if (queue !== undefined) this.#queueTime = this.#kernel.queueTime(queue);
    this.#readAt = this.#clock.now();
  }

  #explain(error: number): void {
    if (error === OVERFLOWED) {
      // The kernel has refused what did not fit, and now thrown away all that did.
      const offered = this.#kernel.cellsOffered(this.#token.client);
      const lost = offered === undefined ? MAX_POOL_CELLS : offered - this.#cellsCounted;
      this.#cellsCounted += lost;
      this.#sink.overflow(Math.max(1, lost));
    } else if (error !== NOTHING_WAITS && error !== INTERRUPTED) {
      this.#descriptors.delete(this.#token.descriptor);
      this.#sink.lost(`ALSA could not read from it (error ${error})`);
    }
  }

  /** Gives the event at `at` to the sink, if it is MIDI, and says how many bytes it takes up. */
  #passOn(at: number): number {
    const events = this.#events;
    const time = this.#timeOf(at);
    if ((events[at + EventAt.flags] & LENGTH_MASK) === VARIABLE_LENGTH) {
      const length = this.#words[at + EventAt.dataLength >> 2];
      if (events[at + EventAt.type] === SYSEX && length > 0) {
        this.#sink.receive(events.subarray(at + CELL_BYTES), length, time);
      }
      return CELL_BYTES * (1 + Math.ceil(length / CELL_BYTES));
    }
    const event = this.#event;
    for (let word = 0; word < event.length; word++) event[word] = this.#words[(at >> 2) + word];
    const length = this.#alsa.eventToBytes(this.#coder, this.#bytes, MAX_EVENT_BYTES, event);
    if (length > 0) this.#sink.receive(this.#bytes, length, time);
    return CELL_BYTES;
  }

  /** Only an event's age is taken from the queue's clock, so that cannot drift from ours. */
  #timeOf(at: number): number {
    const words = this.#words;
    const stamp = words[at + EventAt.seconds >> 2] * 1e3 +
      words[at + EventAt.nanoseconds >> 2] / 1e6;
    const age = Math.max(0, this.#queueTime - stamp);
    return this.#earliest = Math.max(this.#earliest, this.#readAt - age);
  }
}
