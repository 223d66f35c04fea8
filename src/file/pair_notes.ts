import type { NoteOff, NoteOn } from "../message/types.ts";
import type { Score } from "./score.ts";

/** Stands for the start or the end that a note message lacks. */
export const UNPAIRED = -1;

/** One number for a key on a channel of a track. */
export function trackKey(track: number, { channel, note }: NoteOn | NoteOff): number {
  return track << 11 | channel - 1 << 7 | note;
}

/** For each note start in a score the index of its end, and the reverse. First in, first out. */
export function pairNotes({ messages, tracks }: Score): Int32Array {
  const partners = new Int32Array(messages.length).fill(UNPAIRED);
  const keys = new Map<number, { starts: number[]; ended: number }>();
  for (let index = 0; index < messages.length; index++) {
    const message = messages[index];
    if (message.type !== "noteOn" && message.type !== "noteOff") continue;
    const id = trackKey(tracks[index], message);
    let key = keys.get(id);
    if (key === undefined) keys.set(id, key = { starts: [], ended: 0 });
    if (message.type === "noteOn" && message.velocity > 0) key.starts.push(index);
    else if (key.ended < key.starts.length) {
      const start = key.starts[key.ended++];
      partners[start] = index;
      partners[index] = start;
    }
  }
  return partners;
}
