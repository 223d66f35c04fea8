import {
  type DecodeProblem,
  Decoder,
  HexReader,
  type Message,
  type NoteNameOptions,
  parseMessage,
  sysex,
} from "../../mod.ts";
import { excerpt, messageOf } from "../shell/terminal.ts";
import { ASSEMBLED_WORDS, isMessageWord, MESSAGE_WORDS } from "../show/types.ts";
import { parseAssembled } from "./assembled.ts";
import { expandCc } from "./cc_word.ts";
import { withoutInvisible } from "./sniff.ts";

/** A word that starts a message. Before a "=", "controller" names a field. */
const MESSAGE_START = new RegExp(
  `(?<![^ ,;])(?=(?:${MESSAGE_WORDS.join("|")})(?![^ ,;])(?! ?=))`,
  "i",
);

/** Hears of bytes that make no message, with the line on which they start. */
export type OnProblem = (problem: DecodeProblem, line: number) => void;

/** Text with plain characters, single spaces and no comment. That keeps later patterns linear. */
export function tidy(text: string): string {
  return withoutInvisible(text).normalize("NFKC").replace(/\s{2,}|[^\S ]/g, " ").trim()
    .replaceAll("\u2212", "-").replace(/(^#| #|^```|\/\/).*/, "");
}

/** Reads hex. Its errors leave out the action, which the caller's own error states. */
export function readHex(text: string, reader: HexReader = new HexReader()): Uint8Array {
  try {
    return reader.read(text);
  } catch (cause) {
    throw new SyntaxError(messageOf(cause).replace("Cannot read hex as ", ""), { cause });
  }
}

/** Whether text that names no message was meant as hex, to judge by its first word. */
export function startsAsHex(text: string): boolean {
  const [first] = /[^\s,;|"'[\]{}()]{1,16}/.exec(text) ?? ["0"];
  return /^(\d|\\x|\$|[a-f]\d|[a-f]+(h|\d.*|[-:].*)?$)/i.test(first);
}

/** Reads messages in text form and in hex. Hex may run on over lines. */
export class TypedReader {
  readonly #names: NoteNameOptions;
  readonly #decoder: Decoder;
  #hex = new HexReader();
  /** Where the lines of the unfinished message start among the bytes. */
  #starts: { offset: number; line: number }[] = [];
  #offset = 0;
  #line = 0;

  constructor(onProblem: OnProblem, names: NoteNameOptions) {
    this.#names = names;
    this.#decoder = new Decoder({
      onProblem: (problem) => {
        const start = this.#starts.findLast(({ offset }) => offset <= problem.offset);
        onProblem(problem, start?.line ?? this.#line);
      },
    });
  }

  /** The messages that the text of this line completes. */
  read(text: string, line: number): Message[] {
    this.#line = line;
    const batches = expandCc(tidy(text)).split(MESSAGE_START).map((part) => this.#readPart(part));
    return batches.length === 1 ? batches[0] : batches.flat();
  }

  /** Reports a message that is left unfinished, and forgets the running status. */
  end(): void {
    if (this.#offset === 0) return;
    this.#hex = new HexReader();
    this.#offset = 0;
    this.#decoder.end();
    this.#starts = [];
  }

  /** A part is one message in words, hex, or the first and then the second after a ";". */
  #readPart(text: string): Message[] {
    const [word] = text.split(/[ ,;]/, 1);
    if (!isMessageWord(word)) return this.#readHex(text);
    const [words] = text.split(";", 1);
    const messages = this.#readWords(word.toLowerCase(), words);
    this.end();
    return messages.concat(this.#readHex(text.slice(words.length + 1)));
  }

  #readWords(word: string, text: string): Message[] {
    const values = text.slice(word.length);
    if (ASSEMBLED_WORDS.includes(word)) return parseAssembled(word, values);
    if (word !== "sysex") return [parseMessage(text.trim(), this.#names)];
    // `parseMessage` refuses the single digits that the command takes in all hex.
    const bytes = readHex(values);
    return [sysex(bytes[0] === 0xf0 && bytes.at(-1) === 0xf7 ? bytes.subarray(1, -1) : bytes)];
  }

  #readHex(text: string): Message[] {
    if (text === "") return [];
    if (!startsAsHex(text)) {
      const [first] = /[^ ,;]+/.exec(text) ?? [text];
      throw new SyntaxError(
        `${excerpt(first)} is neither hex nor one of ${MESSAGE_WORDS.join(", ")}, cc`,
      );
    }
    // Joined pairs such as "90-3C-64" count only as a whole part, so each needs its own call.
    if (text.includes(";") && /[-:]/.test(text)) {
      return text.split(";").flatMap((part) => this.#readHex(part));
    }
    let bytes: Uint8Array;
    try {
      bytes = readHex(text, this.#hex);
    } catch (error) {
      // At a terminal the line is typed again, and its words must not count against the next.
      this.#hex = new HexReader();
      throw error;
    }
    if (this.#decoder.missingBytes === 0) this.#starts = [];
    if (bytes.length > 0) this.#starts.push({ offset: this.#offset, line: this.#line });
    this.#offset += bytes.length;
    return this.#decoder.decode(bytes);
  }
}
