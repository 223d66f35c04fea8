import {
  badNumber,
  checkFunction,
  checkInteger,
  checkKnownOptions,
  show,
} from "../message/check.ts";
import { noteOff, noteOn } from "../message/create.ts";
import { isNoteEnd } from "../message/inspect.ts";
import type { NoteOff, NoteOn } from "../message/types.ts";
import { checkEvent, checkTrack, located } from "./check_file.ts";
import { type FileNote, visitNotes } from "./notes.ts";
import { trackKey, UNPAIRED } from "./pair_notes.ts";
import { makeScore } from "./score.ts";
import { trackStarts } from "./tempo_map.ts";
import type { MidiFile, TrackEvent } from "./types.ts";

/** A note to put in a track. What {@linkcode listNotes} gives is one. */
export interface NoteToWrite {
  /** The start: a whole number of ticks, 0 or more. */
  readonly tick: number;
  /** The length: a whole number of ticks. A length of 0 is made 1, so that the note is heard. */
  readonly durationTicks: number;
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127, or a name such as "C4". */
  readonly note: number | string;
  /** 1 to 127. Left out, it is 64, and in {@linkcode mapNotes} it stays as it was. */
  readonly velocity?: number;
}

/** How {@linkcode trackFromNotes} makes a track. */
export interface TrackFromNotesOptions {
  /** The name of the track. */
  readonly name?: string;
}

/** An event, and its turn among those on its tick. */
interface Placed extends TrackEvent {
  readonly turn: number;
}

/** A note as its two events. */
interface PlacedNote {
  readonly start: Placed & { readonly message: NoteOn };
  readonly end: Placed;
}

// On its tick, a new end goes before all that was there, and a new start after it. So a repeated
// note is not cut off, and a program change applies to the notes on its tick.
const FIRST_TURN = -1;
const LAST_TURN = 2 ** 32;

function checkTicks(action: string, name: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value + 0;
  throw badNumber(action, name, "a whole number, 0 or more", value);
}

/** Checks a note and gives its events. `old` is the note as a file had it, if it came from one. */
function placeNote(action: string, given: NoteToWrite, old: Partial<FileNote>): PlacedNote {
  if (typeof given !== "object" || given === null) {
    throw new TypeError(
      `Cannot ${action} as a note must be { tick, durationTicks, channel, note }: ` +
        `received ${show(given)}`,
    );
  }
  const tick = checkTicks(action, "tick", given.tick);
  // Only a note that had no length in its file is left without one.
  const shortest = old.duration === 0 ? 0 : 1;
  const length = Math.max(checkTicks(action, "durationTicks", given.durationTicks), shortest);
  const velocity = checkInteger(action, "velocity", given.velocity ?? old.velocity ?? 64, 1, 127);
  const message = noteOn(given.channel, given.note, velocity);
  return {
    start: { tick, message, turn: LAST_TURN },
    end: { tick: tick + length, message: noteOff(message.channel, message.note), turn: FIRST_TURN },
  };
}

/** Puts notes among other events. No end may cut off a note that it does not belong to. */
function mergeNotes(notes: readonly PlacedNote[], others: readonly Placed[]): TrackEvent[] {
  const placeOf = (tick: number, message: NoteOn): string => `${tick} ${trackKey(0, message)}`;
  const firstStarts = new Map<string, number>();
  for (const { start: { tick, message, turn } } of notes) {
    const place = placeOf(tick, message);
    firstStarts.set(place, Math.min(turn, firstStarts.get(place) ?? turn));
  }
  const events = [...others];
  for (const { start, end } of notes) {
    const nextStart = firstStarts.get(placeOf(end.tick, start.message)) ?? Infinity;
    const turn = end.tick === start.tick ? start.turn : Math.min(end.turn, nextStart - 0.5);
    events.push(start, { ...end, turn });
  }
  events.sort((a, b) => a.tick - b.tick || a.turn - b.turn);

  // An end with no start was harmless, but a note may have moved to where it is.
  const strayEnds = new Set(others.filter(({ message }) => isNoteEnd(message)));
  const sounding = new Map<number, number>();
  return events.filter((event) => {
    const { message } = event;
    if (message.type !== "noteOn" && message.type !== "noteOff") return true;
    const count = sounding.get(trackKey(0, message)) ?? 0;
    if (strayEnds.has(event)) return count === 0;
    sounding.set(trackKey(0, message), count + (isNoteEnd(message) ? -1 : 1));
    return true;
  }).map(({ tick, message }) => ({ tick, message }));
}

/**
 * A track that plays these notes, which may come in any order. It is the inverse of
 * {@linkcode listNotes}. On one tick, notes end before others start.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listNotes, trackFromNotes } from "@tactus/midi";
 *
 * const track = trackFromNotes([{ tick: 96, durationTicks: 48, channel: 1, note: "C4" }]);
 * const [{ note, time, duration }] = listNotes({ format: 0, division: 96, tracks: [track] });
 * assertEquals([note, time, duration], [60, 500, 250]);
 * ```
 */
export function trackFromNotes(
  notes: Iterable<NoteToWrite>,
  options: TrackFromNotesOptions = {},
): TrackEvent[] {
  const action = "make a track";
  checkKnownOptions(action, options, ["name"]);
  const { name } = options;
  if (name !== undefined && typeof name !== "string") {
    throw new TypeError(`Cannot ${action} as name must be a string: received ${show(name)}`);
  }
  if (typeof notes !== "object" || typeof notes?.[Symbol.iterator] !== "function") {
    throw new TypeError(`Cannot ${action} as notes must be an array: received ${show(notes)}`);
  }
  const placed = Array.from(notes, (note, index) => {
    try {
      return placeNote(action, note, note as Partial<FileNote>);
    } catch (error) {
      if (error instanceof Error) error.message += ` (notes[${index}])`;
      throw error;
    }
  });
  if (name === undefined) return mergeNotes(placed, []);
  const title = { tick: 0, message: { type: "trackName", text: name }, turn: 0 } as const;
  checkEvent("create", title, 0);
  return mergeNotes(placed, [title]);
}

/**
 * A copy of a file with each note as `change` gives it, or without it where `change` gives
 * `undefined`. All other events stay. A note moves to another of the file's tracks if its `track`
 * is changed. Its place is given in ticks: `time` and `duration` cannot be changed.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listNotes, mapNotes, trackFromNotes } from "@tactus/midi";
 *
 * const track = trackFromNotes([{ tick: 0, durationTicks: 48, channel: 1, note: 60 }]);
 * const song = { format: 0, division: 96, tracks: [track] } as const;
 * const higher = mapNotes(song, (note) => ({ ...note, note: note.note + 2 }));
 * assertEquals(listNotes(higher)[0].note, 62);
 * ```
 */
export function mapNotes(
  file: MidiFile,
  change: (note: FileNote) => NoteToWrite & { readonly track?: number } | undefined,
): MidiFile {
  const action = "map the notes";
  checkFunction(action, "change", change);
  const ordered: (readonly TrackEvent[])[] = [];
  const score = makeScore(action, file, (track, number) => {
    checkTrack("map", track, number);
    return ordered[number] = track;
  });
  const { ticks, messages } = score;
  const starts = trackStarts(file.format, ordered);
  const drafts = ordered.map(() => ({
    notes: [] as PlacedNote[],
    others: [] as Placed[],
    isChanged: false,
  }));
  const isOfNote = new Uint8Array(messages.length);

  visitNotes(score, ordered.length, (old, startAt, endAt) => {
    isOfNote[startAt] = 1;
    if (endAt !== UNPAIRED) isOfNote[endAt] = 1;
    const given = change({ ...old });
    if (given === undefined) return void (drafts[old.track].isChanged = true);
    try {
      const { start, end } = placeNote(action, given, old);
      const track = checkInteger(action, "track", given.track ?? old.track, 0, drafts.length - 1);
      checkPlace(action, given, old, starts[track]);
      const { channel, note, velocity } = start.message;
      const keepsStart = track === old.track && start.tick === old.tick;
      const keepsEnd = track === old.track && end.tick === old.tick + old.durationTicks;
      const keepsSound = channel === old.channel && note === old.note && velocity === old.velocity;
      if (!keepsStart || !keepsEnd || !keepsSound) {
        drafts[track].isChanged = drafts[old.track].isChanged = true;
      }
      drafts[track].notes.push({
        start: {
          ...start,
          tick: start.tick - starts[track],
          turn: keepsStart ? startAt : start.turn,
        },
        end: {
          tick: end.tick - starts[track],
          // The end keeps its kind and its release velocity.
          message: { ...(messages[endAt] ?? end.message) as NoteOff, channel, note },
          turn: keepsEnd && endAt !== UNPAIRED ? endAt : end.turn,
        },
      });
    } catch (error) {
      throw located(error, old.track, old.tick);
    }
  });

  score.tracks.forEach((track, turn) => {
    if (isOfNote[turn] || messages[turn].type === "endOfTrack") return;
    drafts[track].others.push({ tick: ticks[turn] - starts[track], message: messages[turn], turn });
  });
  const tracks = drafts.map(({ notes, others, isChanged }, number) =>
    isChanged ? endedLike(ordered[number], mergeNotes(notes, others)) : [...ordered[number]]
  );
  return { ...file, tracks };
}

/** Throws on a new place for a note that would be ignored, or that lies before its track. */
function checkPlace(action: string, given: NoteToWrite, old: FileNote, trackStart: number): void {
  if (given.tick < trackStart) {
    throw badNumber(action, "tick", `${trackStart} or more, where its track begins`, given.tick);
  }
  for (const [time, ticks] of [["time", "tick"], ["duration", "durationTicks"]] as const) {
    const value = (given as Partial<FileNote>)[time];
    if (value === undefined || value === old[time] || given[ticks] !== old[ticks]) continue;
    throw new TypeError(
      `Cannot ${action} as ${time} cannot be changed: received ${show(value)} (change ${ticks})`,
    );
  }
}

/** Gives a track the end of track of the one it was made from, later if a note needs it. */
function endedLike(old: readonly TrackEvent[], track: TrackEvent[]): TrackEvent[] {
  const end = old.findLast(({ message }) => message.type === "endOfTrack");
  if (end) track.push({ ...end, tick: Math.max(end.tick, track.at(-1)?.tick ?? 0) });
  return track;
}
