import { SHORT_LENGTHS } from "../message/table.ts";
import type { Batch } from "./batch.ts";
import { problem } from "./problem.ts";
import { SysexBuffer } from "./sysex_buffer.ts";

// What the parser waits for.
const MESSAGE = 0;
const DATA = 1;
const SYSEX_END = 2;
/** The bytes up to there belong to a problem that has been reported. */
const STATUS_AFTER_STRAY_DATA = 3;
const STATUS_AFTER_LONG_SYSEX = 4;

/** The data bytes that follow each channel status; 0 for all other bytes. */
const CHANNEL_DATA_LENGTHS = SHORT_LENGTHS.map((length, status) =>
  status >= 0x80 && status < 0xf0 ? length - 1 : 0
);

/** The state machine behind every form of decoding. It calls no code of the user's. */
export class Parser {
  readonly #sysex: SysexBuffer;
  #waitsFor = MESSAGE;
  #runningStatus = 0;
  /** The short message so far, and how many bytes of it that is. */
  #packed = 0;
  #length = 0;
  /** The stream offsets of the message in progress and of the next byte. */
  #start = 0;
  #offset = 0;

  constructor(maxSysexBytes: number) {
    this.#sysex = new SysexBuffer(maxSysexBytes);
  }

  get missingBytes(): number {
    if (this.#waitsFor === DATA) return SHORT_LENGTHS[this.#packed & 0xff] - this.#length;
    return this.#waitsFor === SYSEX_END ? 1 : 0;
  }

  /** Adds to `out` what the bytes from `index` up to `end` complete. */
  parse(bytes: Uint8Array, index: number, end: number, out: Batch): void {
    const origin = this.#offset - index;
    while (index < end) {
      if (this.#waitsFor === MESSAGE) index = this.#takeWholeMessages(bytes, index, end, out);
      else if (this.#waitsFor === SYSEX_END) index = this.#sysex.take(bytes, index, end);
      if (index === end) break;

      const byte = bytes[index];
      const offset = origin + index++;
      if (byte < 0x80) this.#takeData(byte, offset, out);
      else if (byte < 0xf8) this.#takeStatus(byte, offset, out);
      // A real-time byte may stand anywhere, and disturbs nothing.
      else if (SHORT_LENGTHS[byte] === 1) out.add(byte);
      else out.addExtra(problem("undefinedStatus", offset, byte));
    }
    this.#offset = origin + end;
  }

  /** Ends the stream. What is unfinished is reported to `out`, if given. */
  end(out?: Batch): void {
    if (out !== undefined) this.#reportUnfinished(out);
    this.#sysex.clear();
    this.#waitsFor = MESSAGE;
    this.#runningStatus = this.#offset = 0;
  }

  /**
   * The short cut for channel messages that lie whole and uninterrupted; gives the index where it
   * stopped. Masks stand in for branches, as no processor can predict which message comes next.
   */
  #takeWholeMessages(bytes: Uint8Array, index: number, end: number, out: Batch): number {
    const { items } = out;
    let { count } = out;
    let runningStatus = this.#runningStatus;
    while (index + 2 < end) {
      const lead = bytes[index];
      const statusLength = lead >> 7;
      const status = lead & -statusLength | runningStatus & statusLength - 1;
      const dataLength = CHANNEL_DATA_LENGTHS[status];
      const first = index + statusLength;
      const data = bytes[first] | (bytes[first + 1] & 1 - dataLength) << 8;
      if (dataLength === 0 || (data & 0x8080) !== 0) break;
      items[count++] = status | data << 8;
      runningStatus = status;
      index = first + dataLength;
    }
    out.count = count;
    this.#runningStatus = runningStatus;
    return index;
  }

  #takeData(byte: number, offset: number, out: Batch): void {
    if (this.#waitsFor === MESSAGE && this.#runningStatus !== 0) {
      this.#begin(this.#runningStatus, offset);
    }
    if (this.#waitsFor === DATA) {
      this.#packed |= byte << 8 * this.#length++;
      if (this.missingBytes > 0) return;
      out.add(this.#packed);
      this.#waitsFor = MESSAGE;
    } else if (this.#waitsFor === MESSAGE) {
      out.addExtra(problem("strayData", offset, byte));
      this.#waitsFor = STATUS_AFTER_STRAY_DATA;
    } else if (this.#waitsFor === SYSEX_END) {
      // The buffer leaves a data byte only when it is full.
      out.addExtra(problem("sysexTooLong", this.#start, this.#sysex.length));
      this.#sysex.clear();
      this.#waitsFor = STATUS_AFTER_LONG_SYSEX;
    }
  }

  #takeStatus(status: number, offset: number, out: Batch): void {
    const waitedFor = this.#waitsFor;
    if (status === 0xf7 && waitedFor === SYSEX_END) out.addExtra(this.#sysex.copy());
    else this.#reportUnfinished(out);
    if (waitedFor === SYSEX_END) this.#sysex.clear();
    this.#waitsFor = MESSAGE;
    // SysEx and system common messages cancel running status.
    this.#runningStatus = status < 0xf0 ? status : 0;

    if (status === 0xf0 || SHORT_LENGTHS[status] > 1) this.#begin(status, offset);
    else if (SHORT_LENGTHS[status] === 1) out.add(status);
    else if (status !== 0xf7) out.addExtra(problem("undefinedStatus", offset, status));
    else if (waitedFor !== SYSEX_END && waitedFor !== STATUS_AFTER_LONG_SYSEX) {
      out.addExtra(problem("straySysexEnd", offset, status));
    }
  }

  #begin(status: number, offset: number): void {
    this.#waitsFor = status === 0xf0 ? SYSEX_END : DATA;
    this.#packed = status;
    this.#length = 1;
    this.#start = offset;
  }

  #reportUnfinished(out: Batch): void {
    if (this.#waitsFor === DATA) {
      out.addExtra(problem("incompleteMessage", this.#start, this.#packed & 0xff));
    } else if (this.#waitsFor === SYSEX_END) {
      out.addExtra(problem("unterminatedSysex", this.#start, this.#sysex.length));
    }
  }
}
