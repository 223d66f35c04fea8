import { pairNotes, UNPAIRED } from "./pair_notes.ts";
import { makeScore, type Score } from "./score.ts";
import type { MidiFile } from "./types.ts";

/** A note of a file, from its start to its end. */
export interface FileNote {
  /** The index in the file's `tracks`. */
  readonly track: number;
  /** 1 to 16. */
  readonly channel: number;
  /** 0 to 127. */
  readonly note: number;
  /** 1 to 127. */
  readonly velocity: number;
  /** The start, in ticks from the start of the song. */
  readonly tick: number;
  /** The length in ticks. */
  readonly durationTicks: number;
  /** The start, in milliseconds from the start of the song. */
  readonly time: number;
  /** The length in milliseconds. */
  readonly duration: number;
}

/**
 * The notes of a file, in order of their start. Where notes of one key overlap on a track and
 * channel, the first to start is the first to end. A note with no end of its own lasts until the
 * next end on its key, or else as long as its track. Pedals do not lengthen a note.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listNotes, noteOff, noteOn } from "@tactus/midi";
 *
 * const track = [{ tick: 96, message: noteOn(1, 60) }, { tick: 144, message: noteOff(1, 60) }];
 * const [{ time, duration }] = listNotes({ format: 0, division: 96, tracks: [track] });
 * assertEquals([time, duration], [500, 250]);
 * ```
 */
export function listNotes(file: MidiFile): FileNote[] {
  const notes: FileNote[] = [];
  visitNotes(makeScore("list the notes", file), file.tracks.length, (note) => notes.push(note));
  return notes;
}

/** Visits each note, with the indexes of its start and of its own end, which may be `UNPAIRED`. */
export function visitNotes(
  score: Score,
  trackCount: number,
  visit: (note: FileNote, start: number, ownEnd: number) => void,
): void {
  const { times, ticks, tracks, messages } = score;
  const sharedEnds = new Map<number, number>();
  const partners = pairNotes(score, sharedEnds);
  const lastOfTrack = new Uint32Array(trackCount);
  tracks.forEach((track, index) => lastOfTrack[track] = index);
  messages.forEach((message, start) => {
    if (message.type !== "noteOn" || message.velocity === 0) return;
    const end = partners[start] === UNPAIRED
      ? sharedEnds.get(start) ?? lastOfTrack[tracks[start]]
      : partners[start];
    const note = {
      track: tracks[start],
      channel: message.channel,
      note: message.note,
      velocity: message.velocity,
      tick: ticks[start],
      durationTicks: ticks[end] - ticks[start],
      time: times[start],
      duration: times[end] - times[start],
    };
    visit(note, start, partners[start]);
  });
}
