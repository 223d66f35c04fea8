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
  // The starts that wait on one key form a queue: until it is paired, each has the next as partner.
  const queues = new Map<number, { first: number; last: number }>();
  for (let index = 0; index < messages.length; index++) {
    const message = messages[index];
    if (message.type !== "noteOn" && message.type !== "noteOff") continue;
    const id = trackKey(tracks[index], message);
    let queue = queues.get(id);
    if (queue === undefined) queues.set(id, queue = { first: UNPAIRED, last: UNPAIRED });
    if (message.type === "noteOn" && message.velocity > 0) {
      if (queue.first === UNPAIRED) queue.first = index;
      else partners[queue.last] = index;
      queue.last = index;
    } else if (queue.first !== UNPAIRED) partners[index] = takeFirst(queue, partners, index);
  }
  for (const queue of queues.values()) {
    while (queue.first !== UNPAIRED) takeFirst(queue, partners, UNPAIRED);
  }
  return partners;
}

/** Takes the oldest start off a queue, and gives it its partner. */
function takeFirst(queue: { first: number }, partners: Int32Array, partner: number): number {
  const start = queue.first;
  queue.first = partners[start];
  partners[start] = partner;
  return start;
}
