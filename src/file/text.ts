import { show } from "../message/check.ts";
import { guessEncoding } from "./guess_encoding.ts";
import type { TextMeta } from "./meta_types.ts";

type Decode = (bytes: Uint8Array) => string;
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

/** Bytes 80 to 9F of Windows-1252. Node 20 decodes them as ISO 8859-1, which has controls there. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

function decoderFor(action: string, encoding: string): Decode {
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { ignoreBOM: true });
  } catch (cause) {
    throw new RangeError(
      `Cannot ${action} as encoding must be a label that TextDecoder knows, such as ` +
        `"shift_jis": received ${show(encoding)}`,
      { cause },
    );
  }
  if (decoder.encoding !== "windows-1252") return (bytes) => decoder.decode(bytes);
  return (bytes) =>
    Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
}

function isUtf8Of(text: string, bytes: Uint8Array): boolean {
  const encoded = new TextEncoder().encode(text);
  return encoded.length === bytes.length && encoded.every((byte, index) => byte === bytes[index]);
}

/** Most text is a short ASCII name, for which a call to a TextDecoder costs more than the work. */
function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > 64) return undefined;
  let text = "";
  for (let at = start; at < end; at++) {
    if (bytes[at] > 0x7f) return undefined;
    text += String.fromCharCode(bytes[at]);
  }
  return text;
}

/** Decodes the text of one file. What is not UTF-8 waits for `finish`, to be judged together. */
export class TextReader {
  readonly #encoding: string | undefined;
  #decode: Decode | undefined;
  readonly #waiting: { message: Draft; bytes: Uint8Array }[] = [];

  constructor(encoding: string | undefined) {
    this.#encoding = encoding;
    if (encoding !== undefined) this.#decode = decoderFor("read the MIDI file", encoding);
  }

  read(type: TextMeta["type"], file: Uint8Array, start: number, end: number): TextMeta {
    const encoding = this.#encoding;
    const ascii = encoding === undefined ? shortAscii(file, start, end) : undefined;
    if (ascii !== undefined) return { type, text: ascii };
    const bytes = file.slice(start, end);
    const text = (this.#decode ??= decoderFor("read the MIDI file", "utf-8"))(bytes);
    if (isUtf8Of(text, bytes)) return { type, text };
    if (encoding !== undefined) return { type, text, original: { encoding, bytes } };
    const message = { type, text };
    this.#waiting.push({ message, bytes });
    return message;
  }

  finish(): void {
    if (this.#waiting.length === 0) return;
    const encoding = guessEncoding(this.#waiting.map(({ bytes }) => bytes));
    const decode = decoderFor("read the MIDI file", encoding);
    for (const { message, bytes } of this.#waiting) {
      message.text = decode(bytes);
      message.original = { encoding, bytes };
    }
  }
}

/** The bytes that a text event is written with. */
export function textBytes(action: string, { text, original }: TextMeta): Uint8Array {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot ${action} as text must be a string: received ${show(text)}`);
  }
  // An edit by spread carries the old bytes along with the new text.
  if (original?.bytes instanceof Uint8Array) {
    if (decoderFor(action, original.encoding)(original.bytes) === text) return original.bytes;
  }
  if (/\p{Surrogate}/u.test(text)) {
    throw new RangeError(`Cannot ${action} as text holds half a character: received ${show(text)}`);
  }
  return new TextEncoder().encode(text);
}
