import {
  type DecodeProblem,
  Decoder,
  encode,
  type Message,
  type NoteNameOptions,
  parseMessage,
  sysex,
  toControlChanges,
} from "../../mod.ts";
import { excerpt, messageOf } from "../shell/terminal.ts";
import { ASSEMBLED_WORDS, MESSAGE_TYPES } from "../show/types.ts";
import { parseAssembled } from "./assembled.ts";
import { parseHex, startsAsHex } from "./hex.ts";
import { withoutInvisible } from "./sniff.ts";

const WORDS = [...MESSAGE_TYPES, ...ASSEMBLED_WORDS];
const EVENTS_WITHOUT_MESSAGE = ["file", "warning"];
/** A word that starts a message. Before a "=", "controller" names a field. */
const MESSAGE_START = new RegExp(`(?<![^ ,;])(?=(?:${WORDS.join("|")})(?![^ ,;])(?! ?=))`, "i");

/** Hears of bytes that make no message, with the line on which they start. */
export type OnProblem = (problem: DecodeProblem, line: number) => void;

/** A line that cannot be read. */
export class LineError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

/** Reads messages from lines of text form, hex and JSON. Hex may run on over lines. */
export class TypedReader {
  readonly #names: NoteNameOptions;
  readonly #decoder: Decoder;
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

  read(line: string): Message[] {
    this.#line++;
    // A single space for each run keeps every later pattern linear.
    const text = withoutInvisible(line).normalize("NFKC").replace(/\s+/g, " ").trim()
      .replaceAll("\u2212", "-");
    try {
      if (/^\{ ?"\w+" ?:/.test(text)) return this.#whole(parseJson(text));
      if (/^"\w+" ?:/.test(text)) throw new SyntaxError("JSON must have one whole object a line");
      return text.replace(/(^#| #|^```|\/\/).*/, "").split(MESSAGE_START)
        .flatMap((part) => part.split(";")).flatMap((part) => this.#readPart(part.trim()));
    } catch (error) {
      throw error instanceof LineError ? error : new LineError(this.#line, messageOf(error));
    }
  }

  /** Reports a message that is left unfinished. */
  end(): void {
    this.#decoder.end();
    this.#starts = [];
    this.#offset = 0;
  }

  #readPart(text: string): Message[] {
    if (text === "") return [];
    const [first] = text.split(/[ ,]/, 1);
    const word = first.toLowerCase();
    const rest = text.slice(first.length);
    if (word === "sysex") return this.#whole([framed(parseHex(rest))]);
    if (ASSEMBLED_WORDS.includes(word)) return this.#whole(parseAssembled(word, rest));
    if (WORDS.some((known) => known.toLowerCase() === word)) {
      return this.#whole([parseMessage(text, this.#names)]);
    }
    if (!startsAsHex(text)) {
      throw new SyntaxError(`${excerpt(first)} is neither hex nor one of ${WORDS.join(", ")}`);
    }
    const bytes = parseHex(text);
    if (this.#decoder.missingBytes === 0) this.#starts = [];
    this.#starts.push({ offset: this.#offset, line: this.#line });
    this.#offset += bytes.length;
    return this.#decoder.decode(bytes);
  }

  /** Hex before a whole message must be complete, and its running status ends there. */
  #whole(messages: Message[]): Message[] {
    if (this.#offset > 0) this.end();
    return messages;
  }
}

/** Manuals print SysEx with its frame, and neither byte can be data. */
function framed(bytes: number[]): Message {
  return sysex(bytes[0] === 0xf0 && bytes.at(-1) === 0xf7 ? bytes.slice(1, -1) : bytes);
}

/** Reads a line of `--json`, or a message alone. */
function parseJson(text: string): Message[] {
  const line = JSON.parse(text);
  if (line.message === undefined && EVENTS_WITHOUT_MESSAGE.includes(line.event)) return [];
  const message = line.message ?? line;
  if (message.type === "parameter" || message.type === "controller") {
    return toControlChanges(message);
  }
  if (message.type === "sysex") return [sysex(message.data)];
  return new Decoder().decode(encode(message));
}
