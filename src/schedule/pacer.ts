import { type Wire, wireLength } from "../message/packed.ts";
import { Fifo } from "./fifo.ts";

/** What the user chose for an output. It is plain data, as it crosses to the real-time thread. */
export interface SinkSettings {
  /** The pace; without one there is none. */
  readonly bytesPerSecond?: number;
  /** With `false`, only a panic ends the notes and pedals that plain messages left on. */
  readonly endNotes?: boolean;
}

/** Where a {@link Pacer} writes to. */
export interface Sink extends SinkSettings {
  /** Takes a packed short message, or a SysEx or a piece of one. It must not throw. */
  write(wire: Wire): void;
  /** Whether a write of this many bytes would arrive now. */
  hasRoom?(bytes: number): boolean;
  /** Cuts a SysEx into pieces of this size. */
  readonly pieceBytes?: number;
}

// A pacer that has been quiet takes 64 three-byte messages at once, so pacing never spreads a chord.
const BURST_BYTES = 192;
/** How soon a sink that has no room is asked again. */
export const RETRY_MS = 1;

/** Feeds messages to a sink in order, no faster than it can take them. */
export class Pacer {
  readonly #outbox = new Fifo<Wire>();
  /** How much of the SysEx at the front has left. */
  #sentBytes = 0;
  #sink: Sink | undefined;
  #msPerByte = 0;
  #burstMs = 0;
  /** When a cable at the sink's pace would have carried all that was written. */
  #busyUntil = -Infinity;
  #carriedAt = -Infinity;
  #lastOvertaking = -Infinity;
  /** The short message whose `write` has not returned; 0 if there is none. */
  #beingWritten = 0;

  get isEmpty(): boolean {
    return this.#outbox.length === 0;
  }

  get isConnected(): boolean {
    return this.#sink !== undefined;
  }

  /** When the cable will have carried all that was written since `forgetCable`. */
  get carriedAt(): number {
    return this.#carriedAt;
  }

  /** Whether the sink would take another byte now. */
  get hasRoom(): boolean {
    return this.#sink?.hasRoom?.(1) !== false;
  }

  connect(sink: Sink | undefined): void {
    this.#sink = sink;
    this.#msPerByte = 1000 / (sink?.bytesPerSecond ?? Infinity);
    this.#burstMs = Math.max(BURST_BYTES * this.#msPerByte, 2 * RETRY_MS);
  }

  push(wire: Wire): void {
    this.#outbox.push(wire);
  }

  /** Gives up the SysEx that waits or is under way. Says whether there was one. */
  dropSysex(): boolean {
    const wires = this.#outbox.takeAll();
    for (const wire of wires) if (typeof wire === "number") this.#outbox.push(wire);
    this.#sentBytes = 0;
    return this.#outbox.length < wires.length;
  }

  /** Empties the outbox. Gives what was in it, and the message that the sink is writing just now. */
  takeUnsent(): { waiting: Wire[]; beingWritten: number } {
    this.#sentBytes = 0;
    return { waiting: this.#outbox.takeAll(), beingWritten: this.#beingWritten };
  }

  forgetCable(): void {
    this.#carriedAt = -Infinity;
  }

  /** Lets a burst go at once, even after a long SysEx that the sink was given whole. */
  hurry(now: number): void {
    this.#busyUntil = Math.min(this.#busyUntil, now);
  }

  /** Writes what the pace allows. Gives the time to try again, or `undefined` when all has left. */
  flush(now: number): number | undefined {
    // A write may find that the device is gone, and so take the sink away.
    for (let sink; (sink = this.#sink) !== undefined && !this.isEmpty;) {
      const freeAt = this.#busyUntil - this.#burstMs;
      // Waking a little late lets several messages share one wake-up.
      if (freeAt > now) return freeAt + RETRY_MS;
      const wire = this.#outbox.at(0) as Wire;
      const piece = typeof wire === "number"
        ? wire
        : wire.subarray(this.#sentBytes, this.#sentBytes + (sink.pieceBytes ?? wire.length));
      const bytes = wireLength(piece);
      if (sink.hasRoom?.(bytes) === false) return now + RETRY_MS;
      this.#sentBytes += bytes;
      if (this.#sentBytes === wireLength(wire)) {
        this.#outbox.shift();
        this.#sentBytes = 0;
      }
      this.#write(sink, piece, bytes, now);
    }
    return undefined;
  }

  /** Whether a short message with one of these status bytes waits in the outbox. */
  holds(statuses: ReadonlySet<number>): boolean {
    for (let index = 0; index < this.#outbox.length; index++) {
      const wire = this.#outbox.at(index);
      if (typeof wire === "number" && statuses.has(wire & 0xff)) return true;
    }
    return false;
  }

  /** Whether a real-time byte may pass the outbox. One a millisecond may, so they cannot flood it. */
  mayOvertake(now: number): boolean {
    return now >= this.#lastOvertaking + RETRY_MS && this.hasRoom;
  }

  overtake(status: number, now: number): void {
    this.#lastOvertaking = now;
    if (this.#sink !== undefined) this.#write(this.#sink, status, 1, now);
  }

  #write(sink: Sink, wire: Wire, bytes: number, now: number): void {
    this.#busyUntil = Math.max(this.#busyUntil, now) + bytes * this.#msPerByte;
    this.#carriedAt = this.#busyUntil;
    if (typeof wire === "number") this.#beingWritten = wire;
    sink.write(wire);
    this.#beingWritten = 0;
  }
}
