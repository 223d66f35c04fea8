import { isNoteStart } from "../message/inspect.ts";
import type { NoteOff, NoteOn } from "../message/types.ts";
import type { Score } from "./score.ts";

/** Stands for the start or the end that a note message lacks. */
export const UNPAIRED = -1;

/** The starts that wait on one key. Until it is paired, each has the next as its partner. */
interface StartQueue {
  first: number;
  last: number;
  /** The first start since the queue was last empty. */
  since: number;
}

/** One number for a key on a channel of a track. */
export function trackKey(track: number, { channel, note }: NoteOn | NoteOff): number {
  return track << 11 | channel - 1 << 7 | note;
}

/**
 * For each note start in a score the index of its end, and the reverse. The first to start is the
 * first to end, but a start that lacks an end does not take the end of a later note. Such a start
 * is `UNPAIRED`, and `sharedEnds` gets the end that silences its key all the same, if one does.
 */
export function pairNotes(score: Score, sharedEnds?: Map<number, number>): Int32Array {
  const { messages, tracks } = score;
  const partners = new Int32Array(messages.length).fill(UNPAIRED);
  const queues = new Map<number, StartQueue>();
  for (let index = 0; index < messages.length; index++) {
    const message = messages[index];
    if (message.type !== "noteOn" && message.type !== "noteOff") continue;
    const key = trackKey(tracks[index], message);
    let queue = queues.get(key);
    if (queue === undefined) queues.set(key, queue = { first: UNPAIRED, last: 0, since: 0 });
    if (message.type === "noteOn" && message.velocity > 0) {
      if (queue.first === UNPAIRED) queue.first = queue.since = index;
      else partners[queue.last] = index;
      queue.last = index;
    } else if (queue.first !== UNPAIRED) partners[index] = takeFirst(queue, partners, index);
  }

  const runs = unbalancedRuns(score, queues);
  for (const queue of queues.values()) {
    while (queue.first !== UNPAIRED) takeFirst(queue, partners, UNPAIRED);
  }
  for (const run of runs) pairUnbalanced(score, run, partners, sharedEnds);
  return partners;
}

/** Takes the oldest start off a queue, and gives it its partner. */
function takeFirst(queue: StartQueue, partners: Int32Array, partner: number): number {
  const start = queue.first;
  queue.first = partners[start];
  partners[start] = partner;
  return start;
}

/** For each key with starts left over, its starts and ends since they last balanced. */
function unbalancedRuns(
  { messages, tracks }: Score,
  queues: ReadonlyMap<number, StartQueue>,
): Iterable<number[]> {
  const runs = new Map<number, number[]>();
  let from = messages.length;
  for (const [key, { first, since }] of queues) {
    if (first === UNPAIRED) continue;
    runs.set(key, []);
    from = Math.min(from, since);
  }
  for (let index = from; index < messages.length; index++) {
    const message = messages[index];
    if (message.type !== "noteOn" && message.type !== "noteOff") continue;
    const key = trackKey(tracks[index], message);
    if (index >= queues.get(key)!.since) runs.get(key)?.push(index);
  }
  return runs.values();
}

/** The starts of a run that remain when each end takes the latest start before it. */
function surplusStarts({ messages, ticks }: Score, run: readonly number[]): Set<number> {
  const open: number[] = [];
  let lastEndTick = 0;
  for (const index of run) {
    if (isNoteStart(messages[index])) {
      open.push(index);
      continue;
    }
    // Some programs write the start of a repeated note before the end of the last, on one tick.
    const isRepeat = ticks[open[open.length - 1]] === ticks[index] &&
      ticks[open[open.length - 2]] >= lastEndTick;
    open.splice(isRepeat ? -2 : -1, 1);
    lastEndTick = ticks[index];
  }
  return new Set(open);
}

/** Pairs a run that has more starts than ends again, leaving out the surplus starts. */
function pairUnbalanced(
  score: Score,
  run: readonly number[],
  partners: Int32Array,
  sharedEnds: Map<number, number> | undefined,
): void {
  const { messages, ticks } = score;
  const ends = run.filter((index) => !isNoteStart(messages[index]));
  // With one end and a start after it, the song may only be cut short: keep first in, first out.
  if (ends.length === 0 || (ends.length === 1 && ends[0] !== run.at(-1))) return;
  const surplus = surplusStarts(score, run);
  const starts = run.filter((index) => isNoteStart(messages[index]) && !surplus.has(index));
  starts.forEach((start, nth) => {
    partners[start] = ends[nth];
    partners[ends[nth]] = start;
  });
  let next = 0;
  for (const start of surplus) {
    partners[start] = UNPAIRED;
    const endsEarlierNote = (end: number): boolean =>
      ticks[end] === ticks[start] && ticks[partners[end]] < ticks[start];
    while (next < ends.length && (ends[next] < start || endsEarlierNote(ends[next]))) next++;
    if (next < ends.length) sharedEnds?.set(start, ends[next]);
  }
}
