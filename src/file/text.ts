import { show } from "../message/check.ts";
import { guessEncoding, isUtf8ByChance } from "./guess_encoding.ts";
import type { TextMeta } from "./meta_types.ts";
import type { Repairs } from "./repairs.ts";
import { type Decode, decoderFor, utf16Of } from "./text_decoders.ts";

type Draft = { -readonly [Key in keyof TextMeta]: TextMeta[Key] };

/** The text events, in the order of their meta types 1 to 9. */
export const TEXT_TYPES: readonly TextMeta["type"][] = [
  "text",
  "copyright",
  "trackName",
  "instrumentName",
  "lyric",
  "marker",
  "cuePoint",
  "programName",
  "deviceName",
];

function isUtf8Of(text: string, bytes: Uint8Array): boolean {
  const encoded = new TextEncoder().encode(text);
  return encoded.length === bytes.length && encoded.every((byte, index) => byte === bytes[index]);
}

/** Most text is a short ASCII name, for which a call to a TextDecoder costs more than the work. */
function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > 64) return undefined;
  let text = "";
  for (let at = start; at < end; at++) {
    // The lowest bytes may be halves of UTF-16.
    if (bytes[at] > 0x7f || bytes[at] <= 4) return undefined;
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

/** A text whose encoding waits for the rest of its file. */
interface Undecided {
  readonly message: Draft;
  readonly bytes: Uint8Array;
  readonly track: number | undefined;
  readonly offset: number;
}

/** The byte-order mark of UTF-16 is no part of a text. */
function withoutMark(encoding: string, text: string): string {
  return text[0] === "\ufeff" && encoding.startsWith("utf-16") ? text.slice(1) : text;
}

/** Decodes the text of one file. What is not UTF-8 waits for `finish`, to be judged together. */
export class TextReader {
  readonly #encoding: string | undefined;
  readonly #repairs: Repairs;
  readonly #decoders = new Map<string, Decode>();
  readonly #undecided: Undecided[] = [];
  /** Short texts of two-byte characters, which may be valid UTF-8 by chance. */
  readonly #maybeUtf8: Undecided[] = [];
  /** Some files mark only their first text as UTF-16. */
  #utf16: string | undefined;

  constructor(encoding: string | undefined, repairs: Repairs) {
    this.#encoding = encoding;
    this.#repairs = repairs;
    if (encoding !== undefined) this.#decoder(encoding);
  }

  read(type: TextMeta["type"], file: Uint8Array, start: number, end: number): TextMeta {
    const encoding = this.#encoding;
    const ascii = encoding === undefined ? shortAscii(file, start, end) : undefined;
    if (ascii !== undefined) return { type, text: ascii };
    const bytes = file.slice(start, end);
    const text = this.#decoder(encoding ?? "utf-8")(bytes);
    const isUtf8 = isUtf8Of(text, bytes);
    if (encoding !== undefined) {
      return isUtf8 ? { type, text } : { type, text, original: { encoding, bytes } };
    }
    const entry = { message: { type, text }, bytes, track: this.#repairs.track, offset: start };
    const utf16 = utf16Of(bytes, this.#utf16);
    if (utf16 !== undefined) this.#decodeAs(this.#utf16 = utf16, entry);
    else if (!isUtf8) this.#undecided.push(entry);
    else if (text.length <= 16 && !/[\u0800-\uffff]/.test(text) && text.length < bytes.length) {
      this.#maybeUtf8.push(entry);
    }
    return entry.message;
  }

  finish(): void {
    const undecided = this.#undecided;
    if (undecided.length === 0) return;
    const { encoding, isDoubtful, rival } = guessEncoding(
      undecided.map(({ bytes }) => bytes),
      this.#utf16,
    );
    for (const entry of undecided) this.#decodeAs(encoding, entry);
    for (const entry of this.#maybeUtf8) {
      if (isUtf8ByChance(entry.message.text, entry.bytes, encoding)) {
        this.#decodeAs(encoding, entry);
      }
    }
    if (!isDoubtful) return;
    const [{ track, offset }] = undecided;
    const description = `The encoding of the text is a doubtful guess: read as ${encoding}` +
      `${rival === undefined ? "" : `, but it may be ${rival}`} (the encoding option sets it)`;
    this.#repairs.addDoubt({ kind: "textEncoding", track, offset, description });
  }

  #decoder(encoding: string): Decode {
    let decode = this.#decoders.get(encoding);
    if (!decode) this.#decoders.set(encoding, decode = decoderFor("read the MIDI file", encoding));
    return decode;
  }

  #decodeAs(encoding: string, { message, bytes }: Undecided): void {
    message.text = withoutMark(encoding, this.#decoder(encoding)(bytes));
    message.original = { encoding, bytes };
  }
}

/** The bytes that a text event is written with. */
export function textBytes(action: string, { text, original }: TextMeta): Uint8Array {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot ${action} as text must be a string: received ${show(text)}`);
  }
  // An edit by spread carries the old bytes along with the new text.
  if (original?.bytes instanceof Uint8Array) {
    const read = decoderFor(action, original.encoding)(original.bytes);
    if (read === text || withoutMark(original.encoding, read) === text) return original.bytes;
  }
  if (/\p{Surrogate}/u.test(text)) {
    throw new RangeError(`Cannot ${action} as text holds half a character: received ${show(text)}`);
  }
  return new TextEncoder().encode(text);
}
