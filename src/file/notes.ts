import { makeScore } from "./score.ts";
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

type Draft = { -readonly [Key in keyof FileNote]: FileNote[Key] };

/**
 * The notes of a file, in order of their start. Where notes of one key overlap on a track and
 * channel, the first to start is the first to end. A note with no end lasts as long as its track.
 * Pedals do not lengthen a note.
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
  const { times, ticks, tracks, messages } = makeScore("list the notes", file);
  const notes: Draft[] = [];
  const keys = new Map<number, { started: Draft[]; ended: number }>();
  const lastOfTrack: number[] = [];
  const end = (note: Draft, index: number): void => {
    note.durationTicks = ticks[index] - note.tick;
    note.duration = times[index] - note.time;
  };
  messages.forEach((message, index) => {
    const track = tracks[index];
    lastOfTrack[track] = index;
    if (message.type !== "noteOn" && message.type !== "noteOff") return;
    const { channel, note, velocity } = message;
    const id = track << 11 | channel - 1 << 7 | note;
    let key = keys.get(id);
    if (key === undefined) keys.set(id, key = { started: [], ended: 0 });
    if (message.type === "noteOn" && velocity > 0) {
      const tick = ticks[index];
      const time = times[index];
      const started = { track, channel, note, velocity, tick, durationTicks: 0, time, duration: 0 };
      notes.push(started);
      key.started.push(started);
    } else if (key.ended < key.started.length) end(key.started[key.ended++], index);
  });
  for (const { started, ended } of keys.values()) {
    for (const note of started.slice(ended)) end(note, lastOfTrack[note.track]);
  }
  return notes;
}
