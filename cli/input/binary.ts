import { Decoder, formatHex, type Message } from "../../mod.ts";
import { count } from "../show/words.ts";
import type { Fault } from "./entry.ts";

/** What transfers and editors append: zeros, DOS's end of file, white space and erased memory. */
const PADDING = new Set([0x00, 0x1a, 0x20, 0x0a, 0x0d, 0xff]);
/** A run of any other status byte fills a block, as E5 and F6 do on a formatted disk. */
const NEVER_FILL = new Set([0xf0, 0xf7, 0xf8, 0xfe, 0xff]);
const SHOWN_BYTES = 4;

export interface BinaryOptions {
  /** `"syx"` for a .syx file, `"cable"` for any other source, `"raw"` to take no byte as filler. */
  readonly kind: "syx" | "cable" | "raw";
  /** The place of the first byte in its file. */
  readonly offset: number;
  readonly onFault: (fault: Fault) => void;
  readonly onFiller: (fault: Fault) => void;
}

/** Decodes raw bytes, and passes over the filler that dumps have around their SysEx messages. */
export class BinaryReader {
  readonly #options: BinaryOptions;
  readonly #decoder: Decoder;
  /** The offsets of the next chunk, and of the byte that the decoder counts from. */
  #offset: number;
  #origin: number;
  #previous: "nothing" | "sysex" | "other" = "nothing";

  constructor(options: BinaryOptions) {
    this.#options = options;
    this.#offset = this.#origin = options.offset;
    this.#decoder = new Decoder({
      onProblem: (problem) =>
        options.onFault({ ...problem, offset: this.#origin + problem.offset }),
    });
  }

  read(chunk: Uint8Array): Message[] {
    if (this.#options.kind === "raw") return this.#decoder.decode(chunk);
    const messages: Message[] = [];
    for (let at = 0; at < chunk.length;) {
      const fillerEnd = this.#decoder.missingBytes === 0 ? this.#fillerEnd(chunk, at) : at;
      if (fillerEnd > at) {
        this.#skip(chunk.subarray(at, fillerEnd), this.#offset + at);
        at = fillerEnd;
        continue;
      }
      const end = this.#messagesEnd(chunk, at);
      for (const message of this.#decoder.decode(chunk.subarray(at, end))) {
        if (message.type !== "systemReset" || this.#options.kind !== "syx") messages.push(message);
        else {
          const description = "FF stands inside a message, which is damaged";
          this.#options.onFault({ kind: "strayData", offset: this.#offset + at, description });
        }
      }
      this.#previous = chunk[end - 1] === 0xf7 ? "sysex" : "other";
      at = end;
    }
    this.#offset += chunk.length;
    return messages;
  }

  end(): void {
    this.#decoder.end();
  }

  /** How far to decode before filler can come again. */
  #messagesEnd(chunk: Uint8Array, at: number): number {
    // A .syx may hold a program change or the like, with filler after it.
    const isShort = chunk[at] !== 0xf0 && (chunk[at] >= 0x80 || this.#previous === "other");
    if (this.#options.kind === "syx" && isShort) return at + 1;
    return chunk.indexOf(0xf7, at) + 1 || chunk.length;
  }

  /** Where the filler that starts at `at` ends; `at` if there is none. */
  #fillerEnd(chunk: Uint8Array, at: number): number {
    const isSyx = this.#options.kind === "syx";
    const endOf = (belongs: (byte: number) => boolean): number => {
      let end = at;
      while (end < chunk.length && belongs(chunk[end])) end++;
      return end;
    };
    const first = chunk[at];
    const repeats = first === chunk[at + 1] && first === chunk[at + 2];
    const isRepeatedEnd = first === 0xf7 && this.#previous === "sysex";
    const isBlockFill = repeats && first >= 0x80 && !NEVER_FILL.has(first);
    if (isSyx && (isRepeatedEnd || isBlockFill)) return endOf((byte) => byte === first);
    if (this.#previous === "other") {
      // Under running status, padding would be read as more messages.
      if (!isSyx || !(first === 0xff || repeats || isLineEnd(chunk, at))) return at;
      const end = endOf((byte) => PADDING.has(byte));
      const dataGoesOn = first !== 0xff && chunk[end] < 0x80;
      return dataGoesOn ? at : end;
    }
    if (this.#previous === "nothing" && !isSyx) {
      const end = endOf((byte) => PADDING.has(byte));
      return chunk[end] === 0xf0 && !isLoneReset(chunk, at, end) ? end : at;
    }
    let end = endOf((byte) => byte < 0x80 || byte === 0xff);
    // The accented letters of a remark are no status bytes.
    if (isSyx && isRemark(chunk.subarray(at, end))) {
      end = endOf((byte) => byte !== 0xf0 && byte !== 0xf7);
    }
    // Data up to an F7 is a SysEx that has lost its start, which is damage.
    if (chunk[end] === 0xf7) return at;
    return !isSyx && isLoneReset(chunk, at, end) ? at : end;
  }

  #skip(filler: Uint8Array, offset: number): void {
    const shown = formatHex(filler.subarray(0, SHOWN_BYTES)) +
      (filler.length > SHOWN_BYTES ? " …" : "");
    const description = `Passed over ${count(filler.length, "byte")} outside any SysEx: ${shown}`;
    this.#decoder.end();
    this.#origin = offset + filler.length;
    this.#previous = "sysex";
    this.#options.onFiller({ kind: "strayData", offset, description });
  }
}

/** Whether bytes are words that someone wrote before or after a dump, and stop within a line. */
function isRemark(bytes: Uint8Array): boolean {
  const isPrintable = (byte: number): boolean => byte >= 0x20 && byte < 0x7f;
  const line = bytes.subarray(bytes.findLastIndex((byte) => !isPrintable(byte)) + 1);
  const isText = bytes.every((byte) => isPrintable(byte) || PADDING.has(byte) || byte === 0x09);
  return isText && line.some((byte) => byte > 0x40);
}

/** Outside a .syx, a single FF is a System Reset. */
function isLoneReset(chunk: Uint8Array, at: number, end: number): boolean {
  return end === at + 1 && chunk[at] === 0xff;
}

/** Whether only a line ending or DOS's end of file stands before the next SysEx or the end. */
function isLineEnd(chunk: Uint8Array, at: number): boolean {
  let end = at;
  for (const byte of [0x0d, 0x0a, 0x1a]) if (chunk[end] === byte) end++;
  return end > at && (end === chunk.length || chunk[end] === 0xf0);
}
