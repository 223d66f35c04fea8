import type { Backpressure } from "../writer.ts";
import { pipeWireVersion } from "./pipewire.ts";
import type { JackSymbols } from "./symbols.ts";

/** A buffer that JACK empties once a period. */
interface Buffer {
  readonly size: number;
  costOf(bytes: number): number;
}

/** RtMidi's ring for one output keeps a length with each message. */
const RING: Buffer = { size: 16_383, costOf: (bytes) => bytes + 4 };
/** A port's buffer, which all who send to that port share. An event holds 4 bytes in itself. */
const PORT: Buffer = { size: 32_700, costOf: (bytes) => 12 + (bytes > 4 ? bytes : 0) };
/**
 * PipeWire's has the same size, but 16 bytes and padding with each event, and loses nearly all that
 * it holds when it overflows. Some is left spare, as a client that misses a period sends it later.
 */
const PIPEWIRE_PORT: Buffer = { size: 21_000, costOf: (bytes) => 16 + (bytes + 7 & ~7) };

// What is written in one period is taken in the next, which is over when a third begins.
const PERIODS_TO_LEAVE = 2;
// A receiver in a loop with its sender gets it one period later than others.
const PERIODS_TO_ARRIVE = 3;

class PeriodBackpressure implements Backpressure {
  readonly #jack: JackSymbols;
  readonly #client: Deno.PointerValue;
  readonly #buffer: Buffer;
  /** The space taken in each period that may not have been emptied. */
  readonly #periods: { frame: number; cost: number }[] = [];
  #cost = 0;

  constructor(jack: JackSymbols, client: Deno.PointerValue, buffer: Buffer) {
    this.#jack = jack;
    this.#client = client;
    this.#buffer = buffer;
  }

  hasRoom(bytes: number): boolean {
    const maxCost = this.#buffer.size - this.#buffer.costOf(bytes);
    if (this.#cost > maxCost) this.#expire(PERIODS_TO_LEAVE);
    return this.#cost <= maxCost;
  }

  wrote(bytes: number): void {
    const frame = this.#jack.frameTime(this.#client);
    const cost = this.#buffer.costOf(bytes);
    const last = this.#periods.at(-1);
    this.#cost += cost;
    if (last?.frame === frame) return void (last.cost += cost);
    this.#periods.push({ frame, cost });
    this.#expire(PERIODS_TO_ARRIVE);
  }

  isDelivered(): boolean {
    this.#expire(PERIODS_TO_ARRIVE);
    return this.#periods.length === 0;
  }

  #expire(age: number): void {
    const frame = this.#jack.frameTime(this.#client);
    const frames = age * this.#jack.periodFrames(this.#client);
    while (this.#periods.length > 0 && (frame - this.#periods[0].frame >>> 0) >= frames) {
      this.#cost -= this.#periods.shift()?.cost ?? 0;
    }
  }
}

/** Gives a maker of one backpressure for each output. All may be patched to one port, so they share its room. */
export function jackBackpressures(
  jack: JackSymbols,
  client: Deno.PointerValue,
): () => Backpressure {
  const port = new PeriodBackpressure(jack, client, pipeWireVersion(jack) ? PIPEWIRE_PORT : PORT);
  return () => {
    const ring = new PeriodBackpressure(jack, client, RING);
    return {
      hasRoom: (bytes) => ring.hasRoom(bytes) && port.hasRoom(bytes),
      isDelivered: () => ring.isDelivered(),
      wrote(bytes) {
        ring.wrote(bytes);
        port.wrote(bytes);
      },
    };
  };
}
