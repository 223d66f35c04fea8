import type { FileMessage, MidiFile } from "../../mod.ts";

/** What the first line of a song in text or JSON says. */
export interface SongHeader extends Pick<MidiFile, "format" | "division"> {
  readonly tracks: number;
}

/** Where `monitor`, `dump` or `convert` placed a message. */
export interface Position {
  /** Milliseconds from the start. */
  readonly time?: number;
  /** Ticks from the start of the song. In format 2 they run on through the tracks. */
  readonly tick?: number;
  readonly track?: number;
}

/** What one line of text, or one stretch of raw bytes, holds. */
export interface Entry extends Position {
  readonly messages: readonly FileMessage[];
  readonly line?: number;
  readonly header?: SongHeader;
}

/** Something wrong in a source. In text, `line` says where it starts; otherwise `offset` does. */
export interface Fault {
  readonly kind: string;
  readonly description: string;
  readonly offset?: number;
  readonly line?: number;
}

export function describeFault({ line, offset, description }: Fault): string {
  return `${line === undefined ? `offset ${offset}` : `line ${line}`}: ${description}`;
}

/** A line that cannot be read. */
export class LineError extends Error {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}
