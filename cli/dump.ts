import { type MidiFile, type NoteNameOptions, TempoMap, timeline } from "../mod.ts";
import { readEntries, type ReadOptions } from "./input/messages.ts";
import {
  ENCODING_OPTION,
  readOptionsOf,
  readSong,
  SONG_EXTENSION,
  STRICT_OPTION,
} from "./input/song.ts";
import { openSource, type Source } from "./input/source.ts";
import type { Command } from "./shell/arguments.ts";
import { JSON_OPTION } from "./shell/midi.ts";
import { BOLD, DIM, painter, print, quote, tell } from "./shell/terminal.ts";
import { describer, MIDDLE_C_OPTION, noteNamesOf, type Shown, toJson } from "./show/describe.ts";
import { FILTER_OPTIONS, filterOf } from "./show/filter.ts";
import { headerJson, headerLine } from "./show/song_header.ts";
import { clockTime, rounded } from "./show/words.ts";

const LINES_PER_WRITE = 500;

interface Settings {
  readonly json: boolean;
  readonly names: NoteNameOptions;
  readonly passes: (message: Shown) => boolean;
}

export const dump: Command = {
  name: "dump",
  summary: "Show what a MIDI file, a .syx file or a stream of bytes holds",
  operands: "[FILE]",
  details: `With no file, it reads standard input. It tells from the content whether that is a MIDI
    file, raw bytes or text. What is damaged gives a warning, and the rest is shown.`,
  options: {
    ...FILTER_OPTIONS,
    strict: STRICT_OPTION,
    binary: { help: "Take the input as raw bytes, whatever it looks like" },
    encoding: ENCODING_OPTION,
    "middle-c": MIDDLE_C_OPTION,
    json: JSON_OPTION,
  },
  examples: [
    ["tactus dump song.mid", "See every event with its time"],
    ["tactus dump song.mid --only meta", "See its names, tempos and lyrics"],
    ["echo 90 3C 64 3E 64 | tactus dump", "Find out what some bytes mean"],
  ],
  async run(args) {
    const settings = { json: args.has("json"), names: noteNamesOf(args), passes: filterOf(args) };
    const path = args.operands.length === 0 ? "-" : args.file();
    if (path === "-" && Deno.stdin.isTerminal()) tell("Type hex or messages; Ctrl-D ends");
    const source = await openSource(path, { isRaw: args.has("binary") });
    const isSong = source.form === "song" || source.printedSong === "text" ||
      (source.form !== "raw" && SONG_EXTENSION.test(path));
    if (!isSong) return await dumpStream(source, readOptionsOf(args), settings);
    const song = await readSong(source, args);
    dumpSong(song.file, settings);
    // At the end, the warnings do not scroll out of sight.
    song.printWarnings();
  },
};

function dumpSong(file: MidiFile, { json, names, passes }: Settings): void {
  const { duration, endTick } = new TempoMap(file);
  const paint = painter();
  const describe = describer(paint, names);
  const timeWidth = clockTime(duration, 3).length;
  const tickWidth = Math.max(4, `${endTick}`.length);
  const columns = (time: string, tick: unknown, track: unknown): string =>
    `${time.padStart(timeWidth)}  ${`${tick}`.padStart(tickWidth)}  ${`${track}`.padStart(5)}  `;
  if (json) print(headerJson(file, duration));
  else {
    print(`${headerLine(file)}, ${clockTime(duration, 3)} long`);
    print(paint(BOLD, `${columns("time", "tick", "track")}message`));
  }
  printAll(
    timeline(file).filter(({ message }) => passes(message)),
    ({ time, tick, track, message }) =>
      json
        ? quote({ event: "message", time: rounded(time), tick, track, message: toJson(message) })
        : paint(DIM, columns(clockTime(time, 3), tick, track)) + describe(message),
  );
}

async function dumpStream(source: Source, options: ReadOptions, settings: Settings): Promise<void> {
  const { json, names, passes } = settings;
  const describe = describer(painter(), names);
  let isEmpty = true;
  for await (const entries of readEntries(source, options)) {
    const batch = entries.flatMap(({ messages }) => messages);
    isEmpty &&= batch.length === 0;
    printAll(
      batch.filter(passes),
      (message) => json ? quote({ event: "message", message: toJson(message) }) : describe(message),
    );
  }
  if (isEmpty) throw new Error(`Cannot dump ${source.name} as it holds no message`);
}

function printAll<Item>(items: readonly Item[], toLine: (item: Item) => string): void {
  for (let start = 0; start < items.length; start += LINES_PER_WRITE) {
    print(items.slice(start, start + LINES_PER_WRITE).map(toLine).join("\n"));
  }
}
