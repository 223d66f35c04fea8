import {
  MIDI1_VOICE,
  MIDI2_VOICE,
  SYSEX,
  SYSEX_BYTES_IN_PACKET,
  SysexPart,
  SYSTEM,
} from "./packet.ts";

/** A buffer that grew past this many words is let go after its use. */
const LARGEST_KEPT = 65536;
const FIRST_SIZE = 64;

/** Collects the packets of one group. */
export class PacketWriter {
  readonly #group: number;
  readonly #midi2Head: number;
  /** Signed, since V8 boxes the unsigned numbers from 2³¹ up. The bits are the same. */
  #words = new Int32Array(FIRST_SIZE);
  #length = 0;

  constructor(group: number) {
    this.#group = group - 1 << 24;
    this.#midi2Head = MIDI2_VOICE << 28 | this.#group;
  }

  /** Takes a short MIDI 1.0 message as `status | data1 << 8 | data2 << 16`. */
  midi1(packed: number): void {
    const status = packed & 0xff;
    const type = status < 0xf0 ? MIDI1_VOICE : SYSTEM;
    if (this.#length === this.#words.length) this.#grow();
    this.#words[this.#length++] = type << 28 | this.#group | status << 16 | packed & 0xff00 |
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

  /** A view of a shared buffer would be quicker, but its `buffer` would hold earlier notes too. */
  take(): Uint32Array {
    const words = this.#words;
    const taken = new Uint32Array(this.#length);
    if (taken.length > FIRST_SIZE) taken.set(words.subarray(0, taken.length));
    else for (let index = 0; index < taken.length; index++) taken[index] = words[index];
    this.#length = 0;
    if (words.length > LARGEST_KEPT) this.#words = new Int32Array(FIRST_SIZE);
    return taken;
  }

  #pair(first: number, second: number): void {
    if (this.#length + 2 > this.#words.length) this.#grow();
    const words = this.#words;
    words[this.#length++] = first;
    words[this.#length++] = second;
  }

  #grow(): void {
    const grown = new Int32Array(2 * this.#words.length);
    grown.set(this.#words);
    this.#words = grown;
  }
}
