import {
  MIDI1_VOICE,
  MIDI2_VOICE,
  SYSEX,
  SYSEX_BYTES_IN_PACKET,
  SysexPart,
  SYSTEM,
} from "./packet.ts";

/** The words of a slab, unless one call needs more. */
const SLAB_SIZE = 2048;
/** A slab that grew past this many words is let go after its use. */
const LARGEST_KEPT = 16384;

/**
 * Collects the packets of one group in a slab. Words that were handed out as a view are never
 * written again: a full slab is left to its views, and a new one is made.
 */
export class PacketWriter {
  readonly #group: number;
  readonly #midi2Head: number;
  /** Signed, since V8 boxes the unsigned numbers from 2³¹ up. The bits are the same. */
  #slab = new Int32Array(0);
  /** Kept, as the getter of a typed array is slow. */
  #buffer = this.#slab.buffer;
  /** The words that have not been taken lie between these. */
  #start = 0;
  #end = 0;

  constructor(group: number) {
    this.#group = group - 1 << 24;
    this.#midi2Head = MIDI2_VOICE << 28 | this.#group;
  }

  /** Takes a short MIDI 1.0 message as `status | data1 << 8 | data2 << 16`. */
  midi1(packed: number): void {
    const status = packed & 0xff;
    const type = status < 0xf0 ? MIDI1_VOICE : SYSTEM;
    if (this.#end >= this.#slab.length) this.#replaceSlab();
    this.#slab[this.#end++] = type << 28 | this.#group | status << 16 | packed & 0xff00 |
      packed >> 16;
  }

  /** `head` is the status byte and the two index bytes. */
  midi2(head: number, data: number): void {
    this.#pair(this.#midi2Head | head, data);
  }

  sysex(data: Uint8Array): void {
    let at = 0;
    do {
      const count = Math.min(SYSEX_BYTES_IN_PACKET, data.length - at);
      const isLast = at + count === data.length;
      const part = at === 0
        ? (isLast ? SysexPart.whole : SysexPart.first)
        : (isLast ? SysexPart.last : SysexPart.middle);
      // A byte past the end is undefined, which the operators read as the padding 0.
      this.#pair(
        SYSEX << 28 | this.#group | part << 20 | count << 16 | data[at] << 8 | data[at + 1],
        data[at + 2] << 24 | data[at + 3] << 16 | data[at + 4] << 8 | data[at + 5],
      );
      at += count;
    } while (at < data.length);
  }

  /** The new words as a view of the slab. Deno makes a view ten times faster than a buffer. */
  takeView(): Uint32Array {
    const size = this.#slab.length;
    // Size 0 also stands for a slab that the caller has transferred.
    if (size === 0 || size > LARGEST_KEPT) return this.takeCopy();
    const start = this.#start;
    this.#start = this.#end;
    return new Uint32Array(this.#buffer, 4 * start, this.#end - start);
  }

  /** The new words in a buffer of their own. */
  takeCopy(): Uint32Array {
    const words = new Uint32Array(this.#end - this.#start);
    if (words.length > 0) words.set(this.#slab.subarray(this.#start, this.#end));
    this.#end = this.#start;
    if (this.#slab.length > LARGEST_KEPT) this.#replaceSlab();
    return words;
  }

  #pair(first: number, second: number): void {
    if (this.#end + 2 > this.#slab.length) this.#replaceSlab();
    const slab = this.#slab;
    slab[this.#end++] = first;
    slab[this.#end++] = second;
  }

  #replaceSlab(): void {
    const count = this.#end - this.#start;
    const slab = new Int32Array(Math.max(SLAB_SIZE, 4 * count));
    if (count > 0) slab.set(this.#slab.subarray(this.#start, this.#end));
    this.#slab = slab;
    this.#buffer = slab.buffer;
    this.#start = 0;
    this.#end = count;
  }
}
