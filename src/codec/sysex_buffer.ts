const EMPTY = new Uint8Array(0);
/** A buffer that grew past this is let go after its message. */
const LARGEST_KEPT = 65536;
/** Up to this many bytes, a loop copies faster than a call of `set` or `slice`. */
const SHORT_COPY = 64;

/** Collects the data of one SysEx, up to a limit. */
export class SysexBuffer {
  readonly #limit: number;
  #bytes = EMPTY;
  length = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Takes data bytes until a status byte, `end` or the limit; gives the index where it stopped. */
  take(source: Uint8Array, from: number, end: number): number {
    const last = Math.min(end, from + this.#limit - this.length);
    let to = from;
    while (to < last && source[to] < 0x80) to++;

    const length = this.length + to - from;
    if (length > this.#bytes.length) {
      const grown = new Uint8Array(Math.min(this.#limit, Math.max(256, 2 * length)));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    copy(source, from, to, this.#bytes, this.length);
    this.length = length;
    return to;
  }

  /** The data so far, in an array of its own. */
  copy(): Uint8Array {
    const data = new Uint8Array(this.length);
    copy(this.#bytes, 0, this.length, data, 0);
    return data;
  }

  clear(): void {
    this.length = 0;
    if (this.#bytes.length > LARGEST_KEPT) this.#bytes = EMPTY;
  }
}

function copy(source: Uint8Array, from: number, to: number, target: Uint8Array, at: number): void {
  if (to - from > SHORT_COPY) target.set(source.subarray(from, to), at);
  else while (from < to) target[at++] = source[from++];
}
