import type { Kernel } from "../os/win32/kernel32.ts";

// MIDIHDR on 64-bit Windows, where mmsystem.h packs it without padding.
export const HEADER_BYTES = 112;
const [DATA_AT, LENGTH_AT, RECORDED_AT, FLAGS_AT] = [0, 8, 12, 24];
const MHDR_DONE = 1;
const LMEM_ZEROINIT = 0x40;

/**
 * A MIDIHDR and its buffer. They are outside JavaScript's memory, so that they can be left to a
 * driver that never gives them back.
 */
export class Header {
  readonly pointer: Deno.PointerObject;
  readonly data: Uint8Array;
  readonly #kernel: Kernel;
  readonly #fields: DataView;

  constructor(kernel: Kernel, length: number) {
    const pointer = kernel.LocalAlloc(LMEM_ZEROINIT, BigInt(HEADER_BYTES + length));
    if (pointer === null) throw new Error("there is no memory left for a SysEx");
    const memory = Deno.UnsafePointerView.getArrayBuffer(pointer, HEADER_BYTES + length);
    this.pointer = pointer;
    this.data = new Uint8Array(memory, HEADER_BYTES);
    this.#kernel = kernel;
    this.#fields = new DataView(memory);
    const dataAddress = Deno.UnsafePointer.value(pointer) + BigInt(HEADER_BYTES);
    this.#fields.setBigUint64(DATA_AT, dataAddress, true);
    this.#fields.setUint32(LENGTH_AT, length, true);
  }

  get isDone(): boolean {
    return (this.#fields.getUint32(FLAGS_AT, true) & MHDR_DONE) !== 0;
  }

  /** What an input's driver has put in the buffer. */
  get recorded(): Uint8Array {
    return this.data.subarray(0, this.#fields.getUint32(RECORDED_AT, true));
  }

  free(): void {
    this.#kernel.LocalFree(this.pointer);
  }
}
