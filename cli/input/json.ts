import {
  Decoder,
  encode,
  type FileMessage,
  type MidiFile,
  sysex,
  toControlChanges,
} from "../../mod.ts";
import { excerpt, quote } from "../shell/terminal.ts";
import { FILE_TYPES } from "../show/types.ts";
import type { Entry } from "./entry.ts";
import { checkFileEvent } from "./file_event.ts";
import { withoutInvisible } from "./sniff.ts";

export function isJson(text: string): boolean {
  return /^\{\s*"\w+"\s*:/.test(text);
}

/** Reads a line of `--json`, or a message alone. */
export function parseJsonLine(text: string): Entry {
  const line = parse(text);
  if (line.message === undefined && line.event === "warning") return { messages: [] };
  if (line.message === undefined && line.event === "file") {
    const { format, division } = line as MidiFile;
    return { messages: [], header: { format, division, tracks: line.tracks } };
  }
  const [time, tick, track] = [line.time, line.tick, line.track]
    .map((value) => typeof value === "number" ? value : undefined);
  return { messages: messagesOf(line.message ?? line), time, tick, track };
}

type Json = ReturnType<typeof JSON.parse>;

function parse(text: string): Json {
  try {
    return JSON.parse(text);
  } catch {
    // Cleaning up after an editor comes second, as it would also change the text of a lyric.
    return JSON.parse(withoutInvisible(text).normalize("NFKC").replace(/\s+/g, " "));
  }
}

function messagesOf(message: Json): FileMessage[] {
  if (message.type === "parameter" || message.type === "controller") {
    return toControlChanges(message);
  }
  if (message.type === "sysex") return [sysex(message.data)];
  if (!FILE_TYPES.includes(message.type)) return new Decoder().decode(encode(message));
  const { data, original } = message;
  return [checkFileEvent({
    ...message,
    ...data !== undefined && { data: bytesOf(data) },
    ...original !== undefined && { original: { ...original, bytes: bytesOf(original?.bytes) } },
  })];
}

function bytesOf(value: unknown): Uint8Array {
  const isBytes = Array.isArray(value) &&
    value.every((byte) => typeof byte === "number" && (byte & 0xff) === byte);
  if (isBytes) return Uint8Array.from(value);
  throw new SyntaxError(`${excerpt(quote(value ?? null))} is no array of numbers from 0 to 255`);
}
