import { checkInteger } from "../message/check.ts";
import type { Message } from "../message/types.ts";
import { checkBytes } from "./check.ts";
import { Decoder, type DecoderOptions } from "./decoder.ts";

/** Options for a {@linkcode MessageReader}. */
export interface MessageReaderOptions extends DecoderOptions {
  /** The most bytes to read. The default is the length of a buffer, or `Infinity` for a callback. */
  readonly capacity?: number;
}

/**
 * Pulls one message at a time from a buffer or a read callback. It takes no byte beyond the end
 * of the message that it gives, and none beyond its capacity.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { MessageReader, noteOn } from "@tactus/midi";
 *
 * const reader = new MessageReader([0x90, 60, 100, 64, 90], { capacity: 4 });
 * assertEquals(reader.read(), noteOn(1, 60, 100));
 * assertEquals([reader.read(), reader.missingBytes], [undefined, 1]);
 * reader.capacity += 1;
 * assertEquals(reader.read(), noteOn(1, 64, 90));
 * ```
 */
export class MessageReader implements Iterable<Message> {
  readonly #decoder: Decoder;
  readonly #read: (into: Uint8Array) => number | null;
  readonly #byte = new Uint8Array(1);
  #capacity = 0;

  /**
   * A callback fills the array that it gets and returns how many bytes it wrote, as `readSync`
   * of a Deno file does. 0 or `null` means that there are none for now.
   */
  constructor(
    source: Uint8Array | readonly number[] | ((into: Uint8Array) => number | null),
    options: MessageReaderOptions = {},
  ) {
    const isCallback = typeof source === "function";
    this.#read = isCallback ? source : readerOf(checkBytes("create a reader", source));
    this.#decoder = new Decoder(options);
    this.capacity = options.capacity ?? (isCallback ? Infinity : source.length);
  }

  /** How many more bytes may be read. It counts down, and can be set to let more in. */
  get capacity(): number {
    return this.#capacity;
  }

  set capacity(bytes: number) {
    this.#capacity = bytes === Infinity
      ? bytes
      : checkInteger("limit a reader", "capacity", bytes, 0, Number.MAX_SAFE_INTEGER);
  }

  /** The bytes that the message in progress still lacks: 0 between messages, 1 inside SysEx. */
  get missingBytes(): number {
    return this.#decoder.missingBytes;
  }

  /**
   * The next message, or `undefined` when the bytes or the capacity run out. A later call goes on
   * where this one stopped.
   */
  read(): Message | undefined {
    // Any byte can be a whole real-time message, so asking for two could read too far.
    while (this.#capacity > 0) {
      const count = this.#read(this.#byte);
      if (count === null) break;
      if (checkInteger("read a message", "the count from the callback", count, 0, 1) === 0) break;
      this.#capacity = Math.max(0, this.#capacity - 1);
      const messages = this.#decoder.decode(this.#byte);
      if (messages.length > 0) return messages[0];
    }
    return undefined;
  }

  /** Ends the stream: reports a message that is left unfinished, and starts anew. */
  end(): void {
    this.#decoder.end();
  }

  /** Reads messages until {@linkcode MessageReader.read} gives none. */
  *[Symbol.iterator](): IterableIterator<Message> {
    for (let message = this.read(); message !== undefined; message = this.read()) yield message;
  }
}

function readerOf(bytes: Uint8Array): (into: Uint8Array) => number {
  let position = 0;
  return (into) => {
    if (position >= bytes.length) return 0;
    into[0] = bytes[position++];
    return 1;
  };
}
