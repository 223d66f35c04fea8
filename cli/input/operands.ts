import { isMetaMessage, type Message } from "../../mod.ts";
import { UsageError } from "../shell/arguments.ts";
import { isGranted } from "../shell/permissions.ts";
import { excerpt } from "../shell/terminal.ts";
import { isMessageWord } from "../show/types.ts";
import { splitColumns } from "./columns.ts";
import { LineError } from "./entry.ts";
import { isJson } from "./json.ts";
import { LineReader } from "./line_reader.ts";
import { readMessages, type ReadOptions } from "./messages.ts";
import { limited, openSource, type Source, unreadable } from "./source.ts";
import { readHex, startsAsHex, tidy } from "./typed.ts";

/** An output's queue takes 2^20 messages, and needs some room for note ends. */
const MAX_MESSAGES = 1_000_000;

/** Opens a source of messages that are to be sent. */
export async function openMessages(path: string): Promise<Source> {
  const source = await openSource(path);
  if (source.foreign !== undefined) throw unreadable(source);
  if (source.form !== "song") return source;
  throw new Error(`Cannot send ${source.name} as it is a MIDI file: use "tactus play"`);
}

/** All the messages that the words of a command line give, in files or by themselves. */
export async function readOperands(
  words: readonly string[],
  optionsFor: (source?: Source) => ReadOptions,
): Promise<Message[]> {
  const messages: Message[] = [];
  const add = (batch: readonly Message[]): void => {
    if (messages.length + batch.length > MAX_MESSAGES) {
      throw new Error(`Cannot send over ${MAX_MESSAGES} messages at once: use standard input`);
    }
    for (const message of batch) messages.push(message);
  };
  let typed: string[] = [];
  for (const word of words) {
    if (!isPath(word, typed.at(-1))) {
      typed.push(word);
      continue;
    }
    add(readWords(typed, optionsFor()));
    typed = [];
    const source = limited(await openMessages(word));
    const before = messages.length;
    for await (const batch of readMessages(source, optionsFor(source))) add(batch);
    if (messages.length === before) {
      throw new Error(`Cannot send ${source.name} as it holds no message`);
    }
  }
  add(readWords(typed, optionsFor()));
  if (messages.length === 0) throw new UsageError("Cannot send as the arguments hold no message");
  return messages;
}

function isPath(word: string, previous: string | undefined): boolean {
  if (word === "-") return true;
  // A message has an extension or a slash only in a comment, in a port's name or by mistake.
  if (/\.\w+$|\/|\\(?!x[\da-f])/i.test(word)) return exists(word) || !isTyped(word);
  // In "noteOn 1 C4 100" and "cc 1 volume 90", no value is a file, whatever the folder holds.
  const mayBeValue = previous !== undefined && !/\s/.test(previous) && !/\s/.test(word);
  return !mayBeValue && !isTyped(word) && exists(word);
}

/** Whether an argument starts as a message does, or is all hex. */
function isTyped(word: string): boolean {
  const [{ time }] = splitColumns(word.trim(), false);
  if (isJson(word.trim()) || time !== undefined || /^-?\d+\.\d{1,2}$/.test(word)) return true;
  const text = tidy(word);
  const [first] = text.split(/[ ,;]/, 1);
  if (isMessageWord(first) || /^cc$/i.test(first)) return true;
  try {
    return startsAsHex(text) && (readHex(text).length > 0 || /^\s*(#|\/\/)\s/.test(word));
  } catch {
    return false;
  }
}

function exists(path: string): boolean {
  try {
    return isGranted({ name: "read", path }) && !Deno.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

/** What was quoted as one argument is a line; bare words run on until the next message. */
function readWords(words: readonly string[], { names }: ReadOptions): Message[] {
  const lines = words.map((word) => /\s/.test(word) || isJson(word) ? `\n${word}\n` : `${word} `)
    .join("").split(/[\r\n]+/).map((line) => line.trim());
  const reader = new LineReader(({ description }, line) => {
    throw new LineError(line, description);
  }, names);
  try {
    const messages = lines.flatMap((text, index) =>
      reader.read(text).messages.map((message) => {
        const isPacket = message.type === "sysexStart" || message.type === "sysexEscape";
        if (!isPacket && !isMetaMessage(message)) return message;
        throw new LineError(index + 1, `${message.type} exists only in files`);
      })
    );
    reader.end();
    return messages;
  } catch (cause) {
    if (!(cause instanceof LineError)) throw cause;
    throw new UsageError(`Cannot send ${excerpt(lines[cause.line - 1])}: ${cause.message}`);
  }
}
