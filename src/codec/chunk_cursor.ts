import { Batch } from "./batch.ts";
import type { Parser } from "./parser.ts";

/** A chunk is parsed and delivered this many bytes at a time, so its size costs no memory. */
const STRETCH = 4096;
const NO_BYTES: Uint8Array = new Uint8Array(0);

/** Walks one chunk through a parser, batch by batch. */
export class ChunkCursor {
  readonly #parser: Parser;
  readonly #batch = new Batch(STRETCH);
  #bytes = NO_BYTES;
  #position = 0;
  #rest: Batch | undefined;
  isOpen = false;

  constructor(parser: Parser) {
    this.#parser = parser;
  }

  open(bytes: Uint8Array): void {
    this.#bytes = bytes;
    this.#position = 0;
    this.isOpen = true;
  }

  /** The next batch, which is valid until the next call; `undefined` at the end of the chunk. */
  next(): Batch | undefined {
    this.#batch.clear();
    const from = this.#position;
    if (from >= this.#bytes.length) {
      const rest = this.#rest;
      this.#rest = undefined;
      return rest;
    }
    this.#position = Math.min(from + STRETCH, this.#bytes.length);
    this.#parser.parse(this.#bytes, from, this.#position, this.#batch);
    return this.#batch;
  }

  /** Parses the rest of the chunk now, so that the parser is free for what follows it. */
  parseAhead(): void {
    const { length } = this.#bytes;
    if (this.#position >= length) return;
    this.#rest = new Batch(length - this.#position);
    this.#parser.parse(this.#bytes, this.#position, length, this.#rest);
    this.#position = length;
  }

  close(): void {
    this.#bytes = NO_BYTES;
    this.isOpen = false;
  }
}
