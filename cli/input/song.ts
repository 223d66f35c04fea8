import { type ParsedMidiFile, parseMidiFile } from "../../mod.ts";
import type { Arguments, Option } from "../shell/arguments.ts";
import { messageOf, warn } from "../shell/terminal.ts";
import { join, limited, type Source } from "./source.ts";

export const SONG_EXTENSION = /\.(midi?|kar|rmi|smf)$/i;

export const STRICT_OPTION: Option = { help: "Fail on the first fault, instead of warning" };

/** Reads a Standard MIDI File, as `--strict` and `--encoding` say. */
export async function readSong(source: Source, args: Arguments): Promise<ParsedMidiFile> {
  const bytes = join(await Array.fromAsync(limited(source).chunks));
  try {
    return parseMidiFile(bytes, { strict: args.has("strict"), encoding: args.text("encoding") });
  } catch (cause) {
    throw new Error(messageOf(cause).replace("the MIDI file", () => source.name), { cause });
  }
}

export function warnOfRepairs({ warnings }: ParsedMidiFile, json: boolean): void {
  for (const warning of warnings) {
    const { track, offset, description } = warning;
    const place = `${track === undefined ? "" : `track ${track}, `}offset ${offset}`;
    warn(json, `${place}: ${description}`, warning);
  }
}
