import type { MidiFile } from "../../mod.ts";
import { quote } from "../shell/terminal.ts";
import { count, rounded } from "./words.ts";

/** The first line of a song as text. `parseHeader` reads it. */
export function headerLine({ format, division, tracks }: MidiFile): string {
  const grid = typeof division === "number"
    ? `${count(division, "tick")} a quarter note`
    : `${count(division.ticksPerFrame, "tick")} a frame at ${division.framesPerSecond} a second`;
  return `Format ${format}, ${count(tracks.length, "track")}, ${grid}`;
}

/** The first line of a song as JSON. */
export function headerJson({ format, division, tracks }: MidiFile, duration: number): string {
  return quote({
    event: "file",
    format,
    division,
    tracks: tracks.length,
    duration: rounded(duration),
  });
}
