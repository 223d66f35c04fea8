import type { NoteNameOptions } from "../../mod.ts";
import { messageOf } from "../shell/terminal.ts";
import { fileTypeOf } from "../show/types.ts";
import { isHeading, parseHeader, splitColumns } from "./columns.ts";
import { type Entry, LineError } from "./entry.ts";
import { parseFileEvent } from "./file_event.ts";
import { isJson, parseJsonLine } from "./json.ts";
import { withoutColours, withoutInvisible } from "./sniff.ts";
import { type OnProblem, tidy, TypedReader } from "./typed.ts";

/** What the commands say on standard error, which a copy from a terminal has between the messages. */
const NOTICE =
  /^(warning: |Listening to "|Waiting for "|There is no input yet)|^".*" is (gone|back)$/;

/** Reads the lines of a text in order: typed messages, and all that the commands print. */
export class LineReader {
  readonly #typed: TypedReader;
  #line = 0;
  #isInSong = false;

  constructor(onProblem: OnProblem, names: NoteNameOptions) {
    this.#typed = new TypedReader(onProblem, names);
  }

  /** Throws a `LineError` if the line cannot be read. */
  read(text: string): Entry {
    const line = ++this.#line;
    try {
      return { ...this.#read(withoutColours(text)), line };
    } catch (error) {
      throw error instanceof LineError ? error : new LineError(line, messageOf(error));
    }
  }

  /** Reports a message that is left unfinished. */
  end(): void {
    this.#typed.end();
  }

  #read(whole: string): Entry {
    // Marks of no width may be part of a lyric, so only those before the first quote go.
    const [unquoted] = whole.split('"', 1);
    const text = (withoutInvisible(unquoted) + whole.slice(unquoted.length)).trim();
    if (isJson(text)) return this.#afterHex(parseJsonLine(text));
    if (/^"\w+"\s*:/.test(text)) throw new SyntaxError("JSON must have one whole object a line");
    if (NOTICE.test(text)) return { messages: [] };
    if (isHeading(text) || /^format\s/i.test(text)) {
      this.#isInSong = true;
      const header = isHeading(text) ? undefined : parseHeader(tidy(text));
      return this.#afterHex({ messages: [], header });
    }
    const [position, rest] = splitColumns(text, this.#isInSong);
    const [word] = rest.split(/[\s,"]/, 1);
    const type = fileTypeOf(word);
    if (type === undefined) return { ...position, messages: this.#typed.read(rest, this.#line) };
    return this.#afterHex({
      ...position,
      messages: [parseFileEvent(type, rest.slice(word.length))],
    });
  }

  /** Hex before a line of another form must be complete. */
  #afterHex(entry: Entry): Entry {
    this.#typed.end();
    return entry;
  }
}
