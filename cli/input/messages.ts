import { type DecodeProblem, Decoder, type Message, type NoteNameOptions } from "../../mod.ts";
import { readLines } from "./lines.ts";
import type { Source } from "./source.ts";
import { LineError, TypedReader } from "./typed.ts";

/** Bytes that make no message. In text, `line` says where they start; otherwise `offset` does. */
export interface Fault extends Omit<DecodeProblem, "offset"> {
  readonly offset?: number;
  readonly line?: number;
}

export interface ReadOptions {
  readonly names: NoteNameOptions;
  /** Hears of each fault, and reading goes on. Without it, the first fault is an error. */
  readonly onFault?: (fault: Fault) => void;
  /** Hears why a line cannot be read, and reading goes on: at a terminal, it can be typed again. */
  readonly onTypo?: (message: string) => void;
}

export function placeOf({ line, offset }: Fault): string {
  return line === undefined ? `offset ${offset}` : `line ${line}`;
}

/** The messages of a source of raw bytes or of text, in batches as they come. */
export async function* readMessages(
  source: Source,
  { names, onFault, onTypo }: ReadOptions,
): AsyncGenerator<Message[]> {
  if (source.form === "binary") {
    const refuse = (fault: Fault): never => {
      throw new Error(`Cannot read ${source.name}, ${placeOf(fault)}: ${fault.description}`);
    };
    const decoder = new Decoder({ onProblem: onFault ?? refuse });
    for await (const chunk of source.chunks) yield decoder.decode(chunk);
    return void decoder.end();
  }
  const reader = new TypedReader(({ kind, description }, line) => {
    if (onFault === undefined) throw new LineError(line, description);
    onFault({ kind, line, description });
  }, names);
  const read = (line: string): Message[] => {
    try {
      return reader.read(line);
    } catch (error) {
      if (onTypo === undefined) throw error;
      onTypo((error as LineError).message);
      return [];
    }
  };
  try {
    for await (const lines of readLines(source)) yield lines.flatMap(read);
    reader.end();
  } catch (cause) {
    if (!(cause instanceof LineError)) throw cause;
    throw new Error(`Cannot read ${source.name}, line ${cause.line}: ${cause.message}`, { cause });
  }
}
