import { checkBoolean, checkOptions } from "../message/check.ts";
import { toWire, wireBytes, wireLength } from "../message/packed.ts";
import type { Message } from "../message/types.ts";

/**
 * The bytes of one message, status byte included.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { encode, noteOn } from "@tactus/midi";
 *
 * assertEquals(encode(noteOn(2, "C4", 100)), Uint8Array.of(0x91, 60, 100));
 * ```
 */
export function encode(message: Message): Uint8Array {
  return wireBytes(toWire("encode", message));
}

/** Options for an {@linkcode Encoder} or an {@linkcode EncoderStream}. */
export interface EncoderOptions {
  /** Leaves out a channel status byte that repeats the one before. The default is `false`. */
  readonly runningStatus?: boolean;
}

/**
 * Turns messages into one byte stream.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Encoder, noteOn } from "@tactus/midi";
 *
 * const encoder = new Encoder({ runningStatus: true });
 * const chord = [noteOn(1, 60, 100), noteOn(1, 64, 100)];
 * assertEquals(encoder.encode(chord), Uint8Array.of(0x90, 60, 100, 64, 100));
 * ```
 */
export class Encoder {
  readonly #usesRunningStatus: boolean;
  #runningStatus = 0;

  /** The first message always gets its status byte. */
  constructor(options: EncoderOptions = {}) {
    checkOptions("create an encoder", options);
    const { runningStatus = false } = options;
    this.#usesRunningStatus = checkBoolean("create an encoder", "runningStatus", runningStatus);
  }

  /** The next bytes of the stream, for one message or several. A call that throws changes nothing. */
  encode(messages: Message | readonly Message[]): Uint8Array {
    const list: readonly Message[] = Array.isArray(messages) ? messages : [messages];
    const wires = Array.from(list, (message) => toWire("encode", message));
    const bytes = new Uint8Array(wires.reduce<number>((sum, wire) => sum + wireLength(wire), 0));
    let length = 0;
    for (const wire of wires) {
      if (typeof wire === "number") {
        const first = this.#advance(wire & 0xff) ? 1 : 0;
        for (let at = first; at < wireLength(wire); at++) bytes[length++] = wire >> 8 * at;
      } else {
        this.#advance(0xf0);
        bytes.set(wire, length);
        length += wire.length;
      }
    }
    return length === bytes.length ? bytes : bytes.slice(0, length);
  }

  /** Gives the next message its status byte, for a receiver that may have missed the last. */
  reset(): void {
    this.#runningStatus = 0;
  }

  /** Follows the receiver's running status, and tells whether `status` can be left out. */
  #advance(status: number): boolean {
    if (status === this.#runningStatus) return this.#usesRunningStatus;
    if (status < 0xf0) this.#runningStatus = status;
    // Real-time messages keep it, but a receiver forgets it on System Reset.
    else if (status < 0xf8 || status === 0xff) this.#runningStatus = 0;
    return false;
  }
}
