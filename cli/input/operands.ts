import type { Message, NoteNameOptions } from "../../mod.ts";
import { UsageError } from "../shell/arguments.ts";
import { excerpt } from "../shell/terminal.ts";
import { readMessages } from "./messages.ts";
import { limited, openSource, type Source } from "./source.ts";
import { LineError, TypedReader } from "./typed.ts";

/** What an output's queue holds, nearly. */
const MAX_MESSAGES = 1_000_000;

/** No message ends like a file's name, or has a slash outside a comment. */
function isPath(word: string): boolean {
  return word === "-" || /\.[a-z]\w*$/i.test(word) || /^[^\s]*(\/|\\(?!x[\da-f]))/i.test(word);
}

/** Opens a source of messages that are to be sent. */
export async function openMessages(path: string): Promise<Source> {
  const source = await openSource(path);
  if (source.form !== "song") return source;
  throw new Error(`Cannot send ${source.name} as it is a MIDI file: use "tactus play"`);
}

/** All the messages that the words of a command line give, in files or by themselves. */
export async function readOperands(
  words: readonly string[],
  names: NoteNameOptions,
): Promise<Message[]> {
  const messages: Message[] = [];
  const add = (batch: readonly Message[]): void => {
    for (const message of batch) messages.push(message);
    if (messages.length > MAX_MESSAGES) {
      throw new Error(`Cannot send over ${MAX_MESSAGES} messages at once: use standard input`);
    }
  };
  let typed: string[] = [];
  for (const word of words) {
    if (!isPath(word)) {
      typed.push(word);
      continue;
    }
    add(readWords(typed, names));
    typed = [];
    const source = limited(await openMessages(word));
    const before = messages.length;
    for await (const batch of readMessages(source, { names })) add(batch);
    if (messages.length === before) {
      throw new Error(`Cannot send ${source.name} as it holds no message`);
    }
  }
  add(readWords(typed, names));
  if (messages.length === 0) throw new UsageError("Cannot send as the arguments hold no message");
  return messages;
}

/** What was quoted as one argument is a line; bare words run on until the next message. */
function readWords(words: readonly string[], names: NoteNameOptions): Message[] {
  const lines = words.map((word) => /\s/.test(word) ? `\n${word}\n` : `${word} `).join("")
    .split(/[\r\n]+/).map((line) => line.trim());
  const reader = new TypedReader(({ description }, line) => {
    throw new LineError(line, description);
  }, names);
  try {
    const messages = lines.flatMap((line) => reader.read(line));
    reader.end();
    return messages;
  } catch (cause) {
    if (!(cause instanceof LineError)) throw cause;
    throw new UsageError(`Cannot send ${excerpt(lines[cause.line - 1])}: ${cause.message}`);
  }
}
