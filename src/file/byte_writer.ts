import { MAX_FILE_BYTES } from "./limits.ts";

/** A buffer that grows, up to the size of the largest file that can be read back. */
export class ByteWriter {
  length = 0;
  #bytes = new Uint8Array(4096);

  byte(value: number): void {
    this.#reserve(1);
    this.#bytes[this.length++] = value;
  }

  bytes(values: ArrayLike<number>): void {
    this.#reserve(values.length);
    this.#bytes.set(values, this.length);
    this.length += values.length;
  }

  word(value: number): void {
    this.bytes([value >> 8, value]);
  }

  /** Seven bits a byte, highest first, with the top bit set on all but the last. */
  quantity(value: number): void {
    for (let shift = 21; shift > 0; shift -= 7) {
      if (value >> shift > 0) this.byte(value >> shift | 0x80);
    }
    this.byte(value & 0x7f);
  }

  /** Writes a chunk, whose length is known only once `writeBody` is done. */
  chunk(name: string, writeBody: () => void): void {
    this.bytes(Array.from(`${name}\0\0\0\0`, (letter) => letter.charCodeAt(0)));
    const start = this.length;
    writeBody();
    new DataView(this.#bytes.buffer).setUint32(start - 4, this.length - start);
  }

  finish(): Uint8Array<ArrayBuffer> {
    return this.#bytes.slice(0, this.length);
  }

  #reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.#bytes.length) return;
    if (needed > MAX_FILE_BYTES) {
      throw new RangeError(`Cannot write the MIDI file as it is over ${MAX_FILE_BYTES} bytes`);
    }
    const larger = new Uint8Array(Math.min(needed * 2, MAX_FILE_BYTES));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
