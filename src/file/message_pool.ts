import { fromPacked } from "../message/packed.ts";
import type { Message } from "../message/types.ts";

/** Room for all the notes of a dense song, in under a megabyte. */
const MAX_BITS = 16;
const GOLDEN_RATIO = 0x9e3779b1 | 0;

/**
 * Gives equal short messages one object. A song repeats few of them, and an object for each event
 * would be most of its memory and of the garbage collector's work.
 */
export class MessagePool {
  /** A hash table that never grows: a newcomer takes the slot. No packed message is 0. */
  readonly #keys: Int32Array;
  readonly #messages: Message[];
  readonly #shift: number;

  /** Takes a slot for about every 16 bytes of the file. */
  constructor(fileBytes: number) {
    const bits = Math.min(MAX_BITS, 32 - Math.clz32(fileBytes >> 4 | 1));
    this.#keys = new Int32Array(1 << bits);
    this.#messages = new Array(1 << bits);
    this.#shift = 32 - bits;
  }

  get(packed: number): Message {
    const slot = Math.imul(packed, GOLDEN_RATIO) >>> this.#shift;
    if (this.#keys[slot] === packed) return this.#messages[slot];
    this.#keys[slot] = packed;
    // Frozen, so that an edit in place throws instead of changing other events too.
    return this.#messages[slot] = Object.freeze(fromPacked(packed));
  }
}
