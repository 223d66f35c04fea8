import { type MidiFile, parseMidiFile } from "../../mod.ts";
import type { Arguments, Option } from "../shell/arguments.ts";
import { messageOf, warn } from "../shell/terminal.ts";
import { noteNamesOf } from "../show/describe.ts";
import { describeFault, type Fault } from "./entry.ts";
import { readEntries, type ReadOptions, refuser } from "./messages.ts";
import { SongBuilder } from "./song_builder.ts";
import { join, limited, type Source, unreadable } from "./source.ts";

export const SONG_EXTENSION = /\.(midi?|kar|rmi|smf)$/i;

export const STRICT_OPTION: Option = { help: "Fail on the first fault, instead of warning" };
export const ENCODING_OPTION: Option = {
  value: "NAME",
  help: "The encoding of a MIDI file's text, as in shift_jis",
};

/** A song, and a function that prints what was wrong with it. */
export interface Song {
  readonly file: MidiFile;
  printWarnings(): void;
}

/** Options that warn of each fault or, under `--strict`, refuse the first. */
export function readOptionsOf(args: Arguments): ReadOptions {
  const names = noteNamesOf(args);
  if (args.has("strict")) return { names };
  const onFault = (fault: Fault): void => warn(args.has("json"), describeFault(fault), fault);
  return { names, onFault, onNotice: onFault };
}

/** Reads a Standard MIDI File, or a song as text or JSON, as `--strict` and `--encoding` say. */
export async function readSong(source: Source, args: Arguments): Promise<Song> {
  if (source.printedSong === undefined) return await readMidiFile(source, args);
  const options = readOptionsOf(args);
  const builder = new SongBuilder(refuser(source), options.onNotice ?? refuser(source));
  for await (const entries of readEntries(source, options)) builder.add(entries);
  return { file: builder.finish(), printWarnings() {} };
}

async function readMidiFile(source: Source, args: Arguments): Promise<Song> {
  const bytes = join(await Array.fromAsync(limited(source).chunks));
  try {
    const file = parseMidiFile(bytes, {
      strict: args.has("strict"),
      encoding: args.text("encoding"),
    });
    const printWarnings = (): void => {
      for (const warning of file.warnings) {
        const { track, offset, description } = warning;
        const place = `${track === undefined ? "" : `track ${track}, `}offset ${offset}`;
        warn(args.has("json"), `${place}: ${description}`, warning);
      }
    };
    return { file, printWarnings };
  } catch (cause) {
    // The parser gets the first try, as it finds a song that an archive stores uncompressed.
    if (source.foreign !== undefined) throw unreadable(source);
    throw new Error(messageOf(cause).replace("the MIDI file", () => source.name), { cause });
  }
}
