import {
  encode,
  type FileMessage,
  isMetaMessage,
  type MidiFile,
  type NoteNameOptions,
  timeline,
  writeMidiFile,
} from "../mod.ts";
import { MISSING_HEADER } from "./input/columns.ts";
import type { Entry } from "./input/entry.ts";
import { readEntries, refuser } from "./input/messages.ts";
import {
  ENCODING_OPTION,
  readOptionsOf,
  readSong,
  SONG_EXTENSION,
  STRICT_OPTION,
} from "./input/song.ts";
import { MAX_EVENTS } from "./input/song_builder.ts";
import { songFromStream } from "./input/song_from_stream.ts";
import { join, limited, openSource, type Source } from "./input/source.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { Destination } from "./shell/destination.ts";
import { excerpt, tell, write } from "./shell/terminal.ts";
import { MIDDLE_C_OPTION, noteNamesOf } from "./show/describe.ts";
import { messageLines, songLines } from "./show/lossless.ts";
import { count } from "./show/words.ts";

const EXTENSIONS = {
  mid: /\.(midi?|kar|smf)$/i,
  syx: /\.syx$/i,
  text: /^-$|\.(txt|text)$/i,
  json: /\.(json|jsonl|ndjson)$/i,
};
const FORMS = Object.keys(EXTENSIONS) as Form[];
/** The text of a large song is longer than a string can be. */
const CHUNK_LENGTH = 65536;

type Form = keyof typeof EXTENSIONS;
/** Messages with times are a song. Those of a .syx, or typed ones, only have an order. */
type Content = { readonly song: MidiFile } | { readonly messages: readonly FileMessage[] };

export const convert: Command = {
  name: "convert",
  summary: "Convert between MIDI files, .syx files, text and JSON",
  operands: "IN OUT",
  details: `The content of IN and the extension of OUT say which is which, and "-" is standard input
    or output. A song goes to text and back with every event, so it can be edited or compared.`,
  options: {
    to: { value: "FORM", help: `One of ${FORMS.join(", ")} (default: by the name of OUT)` },
    force: { short: "f", help: "Replace OUT if it exists" },
    gap: { value: "TIME", help: "In a MIDI file, a pause between messages that have no times" },
    strict: STRICT_OPTION,
    encoding: ENCODING_OPTION,
    "middle-c": MIDDLE_C_OPTION,
  },
  examples: [
    ["tactus convert song.mid song.txt", "Edit a song as text"],
    ["tactus convert song.txt song.mid --force", "Turn the text back into the song"],
    ["tactus convert bank.syx bank.mid --gap 50ms", "Let a sequencer load patches"],
  ],
  async run(args) {
    const [from, to, extra] = args.operands;
    if (extra !== undefined) args.refuse(`it takes two files, and ${excerpt(extra)} is a third`);
    if (!from || !to) args.refuse('it needs IN and OUT, where "-" is standard input or output');
    const form = formOf(args, to);
    const gap = args.time("gap", { needsUnit: true }) ?? 0;
    const names = noteNamesOf(args);
    if (to === "-" && (form === "mid" || form === "syx") && Deno.stdout.isTerminal()) {
      args.refuse("a terminal cannot show raw bytes: name a file");
    }
    const destination = to === "-" ? undefined : new Destination(to, args.has("force"));
    const source = await openSource(from);
    const content = await readContent(source, SONG_EXTENSION.test(from), args);
    const bytes = form === "mid"
      ? writeMidiFile("song" in content ? content.song : songFromStream([content], gap))
      : form === "syx"
      ? syxBytes(content, source, args.has("strict"))
      : textBytes(content, form === "json", names);
    if (destination === undefined) write(bytes);
    else destination.save(bytes);
  },
};

function formOf(args: Arguments, path: string): Form {
  const named = args.text("to");
  if (named !== undefined) {
    return FORMS.find((form) =>
      form === named.toLowerCase() || EXTENSIONS[form].test(`.${named}`)
    ) ??
      args.refuseValue("to", `one of ${FORMS.join(", ")}`, named);
  }
  return FORMS.find((form) => EXTENSIONS[form].test(path)) ??
    args.refuse(`${excerpt(path)} does not end in .mid, .syx, .txt or .jsonl: give --to`);
}

async function readContent(
  source: Source,
  isNamedSong: boolean,
  args: Arguments,
): Promise<Content> {
  if (source.form === "song" || source.printedSong !== undefined || isNamedSong) {
    const { file, printWarnings } = await readSong(source, args);
    printWarnings();
    return { song: file };
  }
  const refuse = refuser(source);
  const entries: Entry[] = [];
  let events = 0;
  for await (const batch of readEntries(limited(source), readOptionsOf(args))) {
    for (const entry of batch) {
      if (entry.header !== undefined || entry.tick !== undefined) {
        refuse({ line: entry.line, description: MISSING_HEADER });
      }
      if (entry.messages.length > 0) entries.push(entry);
      events += entry.messages.length;
    }
    if (events > MAX_EVENTS) {
      throw new Error(`Cannot convert ${source.name} as it has over ${MAX_EVENTS} messages`);
    }
  }
  if (events === 0) throw new Error(`Cannot convert ${source.name} as it holds no message`);
  if (entries.some(({ time }) => time !== undefined)) return { song: songFromStream(entries, 0) };
  return { messages: entries.flatMap(({ messages }) => messages) };
}

/** A .syx has no times, so of a song it gets only the SysEx. */
function syxBytes(content: Content, { name }: Source, isStrict: boolean): Uint8Array {
  const isSong = "song" in content;
  const all = isSong ? timeline(content.song).map(({ message }) => message) : content.messages;
  const kept = all.flatMap((message) => {
    if (message.type === "sysexStart" || message.type === "sysexEscape") return [];
    if (isMetaMessage(message) || message.type === "systemReset") return [];
    return isSong && message.type !== "sysex" ? [] : [encode(message)];
  });
  if (kept.length === 0) throw new Error(`Cannot convert ${name} to .syx as it holds no SysEx`);
  const lost = all.filter(({ type }) => type !== "endOfTrack").length - kept.length;
  const fault = `a .syx cannot hold ${count(lost, "event")} of ${name}`;
  if (lost > 0 && isStrict) throw new Error(`Cannot convert strictly as ${fault}`);
  if (lost > 0) tell(`warning: Kept ${count(kept.length, "message")}, as ${fault}`);
  return join(kept);
}

function textBytes(content: Content, json: boolean, names: NoteNameOptions): Uint8Array {
  const lines = "song" in content
    ? songLines(content.song, json, names)
    : messageLines(content.messages, json, names);
  const encoder = new TextEncoder();
  const chunks: Uint8Array[] = [];
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < CHUNK_LENGTH) continue;
    chunks.push(encoder.encode(text));
    text = "";
  }
  return join([...chunks, encoder.encode(text)]);
}
