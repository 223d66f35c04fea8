// Reads what `monitor`, `dump` and `convert` print before a message, and above a song's messages.
import type { MidiFile } from "../../mod.ts";
import { ASSEMBLED_WORDS, MESSAGE_TYPES } from "../show/types.ts";
import type { Position, SongHeader } from "./entry.ts";

export const MISSING_HEADER =
  'A song must start with a line such as "Format 1, 2 tracks, 480 ticks a quarter note"';

export const MISSING_POSITION = "In a song, each message needs its tick and track before it";

const HEADER = new RegExp(
  String.raw`^format (\d+), (\d+) tracks?, (\d+) ticks? a ` +
    String.raw`(?:quarter note|frame at ([\d.]+) a second)(?:, [\d:.]+ long)?[ ,;]*$`,
  "i",
);
const DUMP_ROW = /^(\d+):(\d\d\.\d{3})\s+(\d+)\s+(\d+)\s+/;
const CONVERT_ROW = /^(\d+)\s+(\d+)(?:\s+|$)/;
const MONITOR_ROW = /^(-?\d+\.\d{3})\s+/;
const PRINTED_WORD = `(?:${[...MESSAGE_TYPES, ...ASSEMBLED_WORDS].join("|")})(?!\\S)`;
const AFTER_COLUMN_GAP = new RegExp(`(?<=\\s\\s|\\t)${PRINTED_WORD}`, "g");
/** A port may be called "USB controller", but no such message lacks its fields. */
const AFTER_SPACE = new RegExp(`(?<=\\s)(?!controller (?!channel=))${PRINTED_WORD}`);
const STARTS_WITH_WORD = new RegExp(`^${PRINTED_WORD}`, "i");
const STARTS_WITH_VALUES = new RegExp(
  `^(?:${PRINTED_WORD}|on|off|cc|pc)\\s+(?:\\d+ \\S|\\w+=)`,
  "i",
);

/** Reads a line such as "Format 1, 2 tracks, 480 ticks a quarter note". It must be tidy. */
export function parseHeader(text: string): SongHeader {
  const [, format, tracks, ticks, framesPerSecond] = HEADER.exec(text.trim())?.map(Number) ?? [];
  if (format === undefined) throw new SyntaxError(MISSING_HEADER);
  const division = Number.isNaN(framesPerSecond)
    ? ticks
    : { framesPerSecond, ticksPerFrame: ticks };
  return { ...{ format, division } as Omit<MidiFile, "tracks">, tracks };
}

export function isHeading(text: string): boolean {
  return /^(time\s+)?tick\s+track\s+message$/i.test(text);
}

/**
 * Splits a line into its position and its message. A tick and a track with no time before them
 * look like hex, so they count only in a song.
 */
export function splitColumns(text: string, isInSong: boolean): [Position, string] {
  const dumped = DUMP_ROW.exec(text);
  if (dumped !== null) {
    const [, minutes, seconds, tick, track] = dumped.map(Number);
    const time = Math.round((minutes * 60 + seconds) * 1000);
    return [{ time, tick, track }, text.slice(dumped[0].length)];
  }
  const converted = isInSong ? CONVERT_ROW.exec(text) : null;
  if (converted !== null) {
    const [, tick, track] = converted.map(Number);
    return [{ tick, track }, text.slice(converted[0].length)];
  }
  const monitored = MONITOR_ROW.exec(text);
  if (monitored === null) {
    // Read as hex, a mistyped tick would give an error about something else, or only a warning.
    if (isInSong && /^-?\d/.test(text)) throw new SyntaxError(`${MISSING_POSITION}, as in "480 1"`);
    return [{}, text];
  }
  const time = Math.round(Number(monitored[1]) * 1000);
  return [{ time }, withoutPort(text.slice(monitored[0].length))];
}

/** A port's name may hold any word, so the message is the last thing that starts a column. */
function withoutPort(text: string): string {
  if (STARTS_WITH_VALUES.test(text)) return text;
  let start: number | undefined;
  for (const { index } of text.matchAll(AFTER_COLUMN_GAP)) start = index;
  // Pasting into a mail or a web page leaves single spaces.
  if (start === undefined && !STARTS_WITH_WORD.test(text)) start = AFTER_SPACE.exec(text)?.index;
  return text.slice(start ?? 0);
}
