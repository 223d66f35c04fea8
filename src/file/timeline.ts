import { openScore } from "./score.ts";
import type { FileMessage, MidiFile } from "./types.ts";

/** An event of a file, with its place in the song. */
export interface TimelineEvent<Content = FileMessage> {
  /** Milliseconds from the start of the song. */
  readonly time: number;
  /** Ticks from the start of the song. In format 2 they run on through the tracks. */
  readonly tick: number;
  /** The index in the file's `tracks`. */
  readonly track: number;
  /** What happens there. */
  readonly message: Content;
}

/**
 * Every event of a file in playing order. On one tick, a lower track goes first; the tracks of
 * format 2 follow each other. A SysEx in packets is joined, at the time of its first packet.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, tempoFromBpm, timeline } from "@tactus/midi";
 *
 * const tracks = [[{ tick: 192, message: noteOn(1, 60) }], [{ tick: 0, message: tempoFromBpm(60) }]];
 * const events = timeline({ format: 1, division: 96, tracks });
 * assertEquals(events[1], { time: 2000, tick: 192, track: 0, message: noteOn(1, 60) });
 * ```
 */
export function timeline(file: MidiFile): TimelineEvent[] {
  const { merge, length, tempoMap } = openScore("make a timeline", file);
  const events = new Array<TimelineEvent>(length);
  for (let index = 0; index < length; index++) {
    // Rounding changes no tick, but lets the engine store it in the event instead of in a box.
    const tick = Math.round(merge.tick);
    const { track } = merge;
    events[index] = { time: tempoMap.timeAt(tick), tick, track, message: merge.take() };
  }
  return events;
}
