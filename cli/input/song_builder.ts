import {
  type FileMessage,
  type MidiFile,
  parseMidiFile,
  TempoMap,
  type TrackEvent,
  writeMidiFile,
} from "../../mod.ts";
import { messageOf } from "../shell/terminal.ts";
import { clockTime, count } from "../show/words.ts";
import { MISSING_HEADER, MISSING_POSITION } from "./columns.ts";
import type { Entry, Fault, SongHeader } from "./entry.ts";

/** The limits of a MIDI file. */
export const MAX_EVENTS = 5_000_000;
const MAX_TRACKS = 0xffff;

interface Row extends TrackEvent {
  readonly line?: number;
  readonly time?: number;
}

type Refuse = (fault: Omit<Fault, "kind">) => never;

/** Makes a song from the lines that `dump` or `convert` printed for it. */
export class SongBuilder {
  readonly #refuse: Refuse;
  readonly #warn: (fault: Fault) => void;
  #header: SongHeader | undefined;
  #tracks: Row[][] = [];
  #events = 0;

  constructor(refuse: Refuse, warn: (fault: Fault) => void) {
    this.#refuse = refuse;
    this.#warn = warn;
  }

  add(entries: readonly Entry[]): void {
    for (const entry of entries) {
      if (entry.header !== undefined) this.#start(entry.header, entry.line);
      else if (entry.messages.length > 0) this.#addEvents(entry);
    }
  }

  finish(): MidiFile {
    const { format, division } = this.#header ?? this.#refuseHeadless(1);
    const sorted = this.#tracks.map((rows) => rows.sort((a, b) => a.tick - b.tick));
    let end = 0;
    const tracks = sorted.map((rows, track) => {
      const start = format === 2 ? end : 0;
      if (rows[0]?.tick < start) {
        const description = `In format 2, track ${track} cannot start before tick ${start}`;
        this.#refuse({ line: rows[0].line, description });
      }
      end = rows.at(-1)?.tick ?? start;
      // An edit may have put events after the end of the track, or removed it.
      const events = rows.filter(({ message }) => message.type !== "endOfTrack")
        .map(({ tick, message }): TrackEvent => ({ tick: tick - start, message }));
      events.push({ tick: end - start, message: { type: "endOfTrack" } });
      return events;
    });
    const file = { format, division, tracks };
    this.#checkTimes(new TempoMap(file));
    return file;
  }

  #start(header: SongHeader, line: number | undefined): void {
    const refuse = (description: string): never => this.#refuse({ line, description });
    if (this.#header !== undefined) refuse("A second song starts here");
    const { format, division, tracks } = header;
    if (!Number.isInteger(tracks) || tracks < 1 || tracks > (format === 0 ? 1 : MAX_TRACKS)) {
      refuse(format === 0 ? "Format 0 has one track" : `A song has 1 to ${MAX_TRACKS} tracks`);
    }
    try {
      new TempoMap({ format, division, tracks: [] });
    } catch (error) {
      refuse(messageOf(error).replace("map the tempo", "start the song"));
    }
    this.#header = header;
    this.#tracks = Array.from({ length: tracks }, () => []);
  }

  #addEvents({ messages, line, time, tick, track }: Entry): void {
    const refuse = (description: string): never => this.#refuse({ line, description });
    if (this.#header === undefined) this.#refuseHeadless(line);
    if (tick === undefined || track === undefined) return refuse(MISSING_POSITION);
    if (!Number.isSafeInteger(tick) || tick < 0) refuse(`${tick} is no tick`);
    const rows = this.#tracks[track] ?? refuse(
      `There is no track ${track}, as the first line gives ` +
        `${count(this.#tracks.length, "track")}, counted from 0`,
    );
    this.#events += messages.length;
    if (this.#events > MAX_EVENTS) refuse(`A song has at most ${MAX_EVENTS} events`);
    for (const message of messages) {
      rows.push({ tick, message, line, time });
      if (hasLostCharacter(message)) {
        const description = "The text has a character that was lost: save the file as UTF-8";
        this.#warn({ kind: "lostCharacter", line, description });
      }
    }
  }

  #refuseHeadless(line: number | undefined): never {
    this.#refuse({ line, description: MISSING_HEADER });
  }

  /** Only ticks place events, so an edit of a time alone would vanish unnoticed. */
  #checkTimes(map: TempoMap): void {
    for (const rows of this.#tracks) {
      const row = rows.find(({ time, tick }) =>
        time !== undefined && Math.abs(time - map.timeAt(tick)) > 1
      );
      if (row === undefined) continue;
      const description = `Ticks count and times do not: tick ${row.tick} is at ` +
        clockTime(map.timeAt(row.tick), 3);
      return this.#warn({ kind: "timeDiffers", line: row.line, description });
    }
  }
}

/** Whether a text has the mark of an unreadable character, and did not get it from its own bytes. */
function hasLostCharacter(message: FileMessage): boolean {
  if (!("text" in message) || !message.text.includes("\ufffd")) return false;
  if (message.original === undefined) return true;
  const bytes = writeMidiFile({ format: 0, division: 1, tracks: [[{ tick: 0, message }]] });
  const [[written]] = parseMidiFile(bytes, { encoding: message.original.encoding }).tracks;
  return !("original" in written.message && written.message.text === message.text);
}
