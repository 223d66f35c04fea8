import { checkFunction, checkInteger, checkOptions } from "../message/check.ts";
import { fromPacked } from "../message/packed.ts";
import type { Message } from "../message/types.ts";
import { Batch, EXTRA } from "./batch.ts";
import { checkBytes } from "./check.ts";
import { ChunkCursor } from "./chunk_cursor.ts";
import { Parser } from "./parser.ts";
import type { DecodeProblem } from "./problem.ts";

/** The most data bytes in one SysEx, unless an option says otherwise. */
export const DEFAULT_MAX_SYSEX_BYTES = 1024 * 1024;

/** Options for every form of decoding. */
export interface DecoderOptions {
  /** The most bytes between F0 and F7, up to 1 GiB. The default is 1 MiB. */
  readonly maxSysexBytes?: number;
  /** Hears of all bytes that are dropped. Decoding carries on. */
  readonly onProblem?: (problem: DecodeProblem) => void;
}

/** What a callback threw; boxed, as `undefined` can be thrown too. */
type Failure = { readonly error: unknown } | undefined;

/**
 * Turns a MIDI 1.0 byte stream into messages, however it is cut into chunks.
 *
 * When a callback throws, the rest of the chunk is still decoded, and then the first error is
 * thrown on. A call from inside a callback acts on the stream after the chunk in hand.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { Decoder, noteOn, timingClock } from "@tactus/midi";
 *
 * const decoder = new Decoder();
 * assertEquals(decoder.decode([0x90, 60, 100, 64]), [noteOn(1, 60, 100)]);
 * assertEquals(decoder.decode([0xf8, 90]), [timingClock(), noteOn(1, 64, 90)]);
 * ```
 */
export class Decoder {
  readonly #parser: Parser;
  readonly #onProblem: DecoderOptions["onProblem"];
  /** The cursor of the innermost call in progress; between calls, a closed one for reuse. */
  #cursor: ChunkCursor;

  /** Starts at offset 0, with no running status. */
  constructor(options: DecoderOptions = {}) {
    checkOptions("create a decoder", options);
    const { maxSysexBytes = DEFAULT_MAX_SYSEX_BYTES, onProblem } = options;
    checkInteger("create a decoder", "maxSysexBytes", maxSysexBytes, 0, 2 ** 30);
    if (onProblem !== undefined) checkFunction("create a decoder", "onProblem", onProblem);
    this.#parser = new Parser(maxSysexBytes);
    this.#onProblem = onProblem;
    this.#cursor = new ChunkCursor(this.#parser);
  }

  /** The bytes that the message in progress still lacks: 0 between messages, 1 inside SysEx. */
  get missingBytes(): number {
    return this.#parser.missingBytes;
  }

  /** The messages that this chunk completes. They share no memory with it. */
  decode(bytes: Uint8Array | readonly number[]): Message[] {
    const outer = this.#cursor;
    const cursor = this.#open(bytes);
    let messages: Message[] = [];
    let length = 0;
    let failure: Failure;
    try {
      for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
        const { items, count, extras } = batch;
        // Making room at once is much quicker than growing by each message.
        if (length === 0) messages = new Array(count);
        for (let index = 0, extraIndex = 0; index < count; index++) {
          if (items[index] !== EXTRA) {
            messages[length++] = fromPacked(items[index]);
            continue;
          }
          const extra = extras[extraIndex++];
          if (extra instanceof Uint8Array) messages[length++] = { type: "sysex", data: extra };
          else failure = attempt(this.#onProblem, extra, failure);
        }
      }
    } finally {
      cursor.close();
      this.#cursor = outer;
    }
    if (failure !== undefined) throw failure.error;
    if (length < messages.length) messages.length = length;
    return messages;
  }

  /**
   * Decodes without allocating: `onMessage` gets each short message as
   * `status | data1 << 8 | data2 << 16`. `onSysex` gets the bytes between F0 and F7, to keep;
   * without it, SysEx is passed over.
   */
  decodePacked(
    bytes: Uint8Array | readonly number[],
    onMessage: (packed: number) => void,
    onSysex?: (data: Uint8Array) => void,
  ): void {
    checkFunction("decode", "onMessage", onMessage);
    if (onSysex !== undefined) checkFunction("decode", "onSysex", onSysex);
    const outer = this.#cursor;
    const cursor = this.#open(bytes);
    let failure: Failure;
    try {
      for (let batch = cursor.next(); batch !== undefined; batch = cursor.next()) {
        const { items, count, extras } = batch;
        for (let index = 0, extraIndex = 0; index < count; index++) {
          if (items[index] !== EXTRA) {
            failure = attempt(onMessage, items[index], failure);
            continue;
          }
          const extra = extras[extraIndex++];
          if (extra instanceof Uint8Array) failure = attempt(onSysex, extra, failure);
          else failure = attempt(this.#onProblem, extra, failure);
        }
      }
    } finally {
      cursor.close();
      this.#cursor = outer;
    }
    if (failure !== undefined) throw failure.error;
  }

  /** Ends the stream: reports a message that is left unfinished, and starts anew. */
  end(): void {
    const batch = new Batch(0);
    this.#cursor.parseAhead();
    this.#parser.end(batch);
    if (batch.count > 0) this.#onProblem?.(batch.extras[0] as DecodeProblem);
  }

  /** Starts anew at offset 0, and forgets running status and any unfinished message. */
  reset(): void {
    this.#cursor.parseAhead();
    this.#parser.end();
  }

  #open(bytes: Uint8Array | readonly number[]): ChunkCursor {
    const chunk = checkBytes("decode", bytes);
    if (this.#cursor.isOpen) {
      this.#cursor.parseAhead();
      this.#cursor = new ChunkCursor(this.#parser);
    }
    this.#cursor.open(chunk);
    return this.#cursor;
  }
}

/** Calls `callback`, and gives the first failure so far. */
function attempt<Value>(
  callback: ((value: Value) => void) | undefined,
  value: Value,
  earlier: Failure,
): Failure {
  try {
    callback?.(value);
    return earlier;
  } catch (error) {
    return earlier ?? { error };
  }
}
