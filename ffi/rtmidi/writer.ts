import { type Wire, wireLength } from "../../src/message/packed.ts";
import type { PortReporter, Writer } from "../realtime/shared/backend.ts";
import type { RtMidiSymbols } from "./symbols.ts";

/**
 * Keeps count of what is on its way through an API. RtMidi says nothing when a receiver is full:
 * it loses the message, or spins until there is room. So a writer asks first.
 */
export interface Backpressure {
  hasRoom(bytes: number): boolean;
  wrote(bytes: number): void;
  /** Whether all that was written has reached its receivers. */
  isDelivered(): boolean;
}

/** Sends through one RtMidiOut. */
export class RtMidiWriter implements Writer {
  readonly #rtmidi: RtMidiSymbols;
  readonly #handle: Deno.PointerValue;
  readonly #reporter: PortReporter;
  readonly #backpressure: Backpressure | undefined;
  readonly #short = new Uint8Array(4);
  readonly #shortWord = new Int32Array(this.#short.buffer);
  #hasFailed = false;

  constructor(
    rtmidi: RtMidiSymbols,
    handle: Deno.PointerValue,
    reporter: PortReporter,
    backpressure?: Backpressure,
  ) {
    this.#rtmidi = rtmidi;
    this.#handle = handle;
    this.#reporter = reporter;
    this.#backpressure = backpressure;
  }

  hasRoom(bytes: number): boolean {
    return !this.#hasFailed && (this.#backpressure?.hasRoom(bytes) ?? true);
  }

  write(wire: Wire): void {
    const length = wireLength(wire);
    if (typeof wire === "number") this.#shortWord[0] = wire;
    const bytes = typeof wire === "number" ? this.#short : wire as Uint8Array<ArrayBuffer>;
    this.#hasFailed = this.#rtmidi.sendMessage(this.#handle, bytes, length) < 0;
    this.#backpressure?.wrote(length);
    if (this.#hasFailed) this.#reporter.lost("RtMidi could not send to it");
  }

  isDelivered(): boolean {
    return this.#backpressure?.isDelivered() ?? true;
  }
}
