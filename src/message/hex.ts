import { hex, show } from "./check.ts";

/** White space, and the punctuation of an array in source code or a row from a spreadsheet. */
const SEPARATOR = /[\s,;|"'[\]{}()]/;
/** Keeps the strings that wait to be joined few, however long the bytes are. */
const BYTES_PER_JOIN = 4096;

/**
 * Bytes as pairs of hex digits, with spaces between them.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { encode, formatHex, noteOn } from "@tactus/midi";
 *
 * assertEquals(formatHex(encode(noteOn(1, 60, 100))), "90 3C 64");
 * ```
 */
export function formatHex(bytes: Uint8Array | readonly number[]): string {
  if (!(bytes instanceof Uint8Array) && !Array.isArray(bytes)) {
    throw new TypeError(`Cannot format hex as it takes bytes: received ${show(bytes)}`);
  }
  const pairOf = (byte: number): string => {
    if ((byte & 0xff) === byte) return hex(byte);
    throw new RangeError(`Cannot format hex as a byte must be 0 to 255: received ${show(byte)}`);
  };
  const pieces: string[] = [];
  for (let at = 0; at < bytes.length; at += BYTES_PER_JOIN) {
    pieces.push(Array.from(bytes.slice(at, at + BYTES_PER_JOIN), pairOf).join(" "));
  }
  return pieces.join(" ");
}

/**
 * Reads MIDI bytes in hex as manuals, programs and people write them, whole or line by line.
 *
 * In source code, the 60 of `[0x90, 60, 0x7F]` is decimal, and in a manual it is hex. Such a number
 * throws a `SyntaxError`, as does all that is not hex. A plain number is safe if it is under 10, or
 * if its message has no mark such as `0x`, or has another plain word that can only be hex.
 *
 * ```ts
 * import { assertEquals, assertThrows } from "@std/assert";
 * import { HexReader } from "@tactus/midi";
 *
 * assertEquals(new HexReader().read("90H 3CH 64H"), Uint8Array.of(0x90, 0x3c, 0x64));
 * assertThrows(() => new HexReader().read("[0x90, 60, 0x7F]"), SyntaxError, "decimal or hex");
 * ```
 */
export class HexReader {
  // These describe the words since the last status byte, which may be on an earlier line.
  #marked: string | undefined;
  #doubtful: string | undefined;
  #hasPlainHex = false;
  #isInSysex = false;

  /** The bytes of `text`, which must not end inside a word. */
  read(text: string): Uint8Array {
    if (typeof text !== "string") {
      throw new TypeError(`Cannot read hex as it must be text: received ${show(text)}`);
    }
    const joiner = joinerOf(text.trim());
    const endsWord = (at: number): boolean =>
      at === text.length || text[at] === " " || text[at] === joiner || SEPARATOR.test(text[at]);
    // In "[0xC0 | 1, 5]" the bar computes, and in a row of a table it separates.
    const isInSourceCode = text.includes(",") && !text.trimStart().startsWith("|");
    const bytes = new Uint8Array((text.length + 1) >> 1);
    let length = 0;
    let startsLine = true;
    for (let at = 0; at < text.length;) {
      if (endsWord(at)) {
        startsLine ||= text[at] === "\n" || text[at] === ";";
        at++;
        continue;
      }
      const start = at;
      const from = at += prefixLength(text, at);
      while (digitAt(text, at) >= 0 && prefixLength(text, at) === 0) at++;
      const to = at;
      if (text[at] === "h" || text[at] === "H") at++;
      if (to === from || (!endsWord(at) && prefixLength(text, at) === 0)) {
        while (!endsWord(at)) at++;
        refuse(`${show(text.slice(start, at))} is not hex`);
      }
      const word = text.slice(start, at);
      const isMarked = to - from < word.length;
      if (isMarked && isInSourceCode && text.slice(at, at + 2).trim()[0] === "|") {
        refuse(`${show(word)} is followed by "|", which could be an operator: write its result`);
      }
      const first = length;
      if (to - from === 1) bytes[length++] = digitAt(text, from);
      else if ((to - from) % 2 !== 0) refuseOddDigits(word);
      else if (word.length === 10 && /^0b[01]+$/.test(word)) refuse(`${show(word)} is binary`);
      else {
        for (let digit = from; digit < to; digit += 2) {
          bytes[length++] = digitAt(text, digit) << 4 | digitAt(text, digit + 1);
        }
      }
      this.#noteWord(word, isMarked, bytes[first], startsLine);
      startsLine = false;
      if (bytes[length - 1] === 0xf7) this.#isInSysex = false;
    }
    // A SysEx is of no use before its F7, so a later line may still settle the doubt.
    if (!this.#isInSysex) this.#refuseDoubt();
    return bytes.slice(0, length);
  }

  #noteWord(word: string, isMarked: boolean, byte: number, startsLine: boolean): void {
    const isNumber = !isMarked && /^\d+$/.test(word);
    // After "0x90", a plain "80" on the same line may as well be a decimal data byte.
    const mayBeData = isNumber && this.#marked !== undefined && !this.#hasPlainHex && !startsLine;
    const isStatus = byte >= 0x80 && byte < 0xf7 && !mayBeData;
    if (isStatus) {
      this.#refuseDoubt();
      this.#marked = this.#doubtful = undefined;
      this.#hasPlainHex = false;
      this.#isInSysex = byte === 0xf0;
    }
    if (isMarked) this.#marked ??= word;
    else if (isStatus || !isNumber) this.#hasPlainHex = true;
    else if (this.#doubtful === undefined && Number(word) > 9) this.#doubtful = word;
  }

  #refuseDoubt(): void {
    const word = this.#doubtful;
    if (word === undefined || this.#marked === undefined || this.#hasPlainHex) return;
    this.#doubtful = undefined;
    const remedy = word.length === 2 ? `: write 0x${hex(Number(word))} or 0x${word}` : "";
    refuse(`${show(word)} could be decimal or hex beside ${show(this.#marked)}${remedy}`);
  }
}

function refuse(cause: string): never {
  throw new SyntaxError(`Cannot read hex as ${cause}`);
}

function refuseOddDigits(word: string): never {
  const isDecimal = /^\d{3}$/.test(word) && Number(word) < 256;
  // Mending only the 100 of "90 60 100" would play note 96.
  const remedy = isDecimal
    ? `: if it is decimal, write ${hex(Number(word))}, and the other numbers in hex too`
    : "";
  refuse(`${show(word)} has an odd number of hex digits${remedy}`);
}

/** The value of the hex digit at `at`, or -1. */
function digitAt(text: string, at: number): number {
  const code = text.charCodeAt(at);
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const lowerCase = code | 0x20;
  return lowerCase >= 0x61 && lowerCase <= 0x66 ? lowerCase - 0x61 + 10 : -1;
}

/** The length of the `0x`, `\x` or `$` at `at`, or 0. */
function prefixLength(text: string, at: number): number {
  if (text[at] === "$") return 1;
  const hasX = text[at + 1] === "x" || text[at + 1] === "X";
  return hasX && (text[at] === "0" || text[at] === "\\") ? 2 : 0;
}

/** The `-` or `:` that joins all of a text's pairs. Amid other bytes, "00-7F" is a range. */
function joinerOf(text: string): string | undefined {
  const joiner = text[2];
  if ((joiner !== "-" && joiner !== ":") || text.length % 3 !== 2) return undefined;
  for (let at = 0; at < text.length; at++) {
    if (at % 3 === 2 ? text[at] !== joiner : digitAt(text, at) < 0) return undefined;
  }
  return joiner;
}
