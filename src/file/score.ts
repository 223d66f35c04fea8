import { orderedTracks } from "./check_file.ts";
import { joinPackets } from "./sysex_packets.ts";
import { TempoMap, trackStarts } from "./tempo_map.ts";
import type { FileMessage, MidiFile } from "./types.ts";

/**
 * All events of a file in playing order, one column a field. An object for each event would take
 * three times the memory, and a large song would wait for the garbage collector.
 */
export interface Score {
  readonly times: Float64Array;
  readonly ticks: Float64Array;
  readonly tracks: Uint16Array;
  readonly messages: readonly FileMessage[];
  readonly tempoMap: TempoMap;
}

/** Merges the tracks of a file. On one tick, a lower track goes first. */
export function makeScore(action: string, file: MidiFile): Score {
  const ordered = orderedTracks(action, file);
  const starts = trackStarts(file.format, ordered);
  const tempoMap = new TempoMap({ format: file.format, division: file.division, tracks: ordered });
  const sources = ordered.map(joinPackets);
  const length = sources.reduce((sum, track) => sum + track.length, 0);
  const times = new Float64Array(length);
  const ticks = new Float64Array(length);
  const tracks = new Uint16Array(length);
  const messages = new Array<FileMessage>(length);

  const cursors = new Uint32Array(sources.length);
  const nextTickOf = (track: number): number =>
    cursors[track] < sources[track].length
      ? starts[track] + sources[track][cursors[track]].tick
      : Infinity;
  const nextTicks = Float64Array.from(sources, (_, track) => nextTickOf(track));
  const compare = (a: number, b: number): number => nextTicks[a] - nextTicks[b] || a - b;
  // A sorted array is a heap already.
  const heap = Uint16Array.from(sources.keys()).sort(compare);

  for (let index = 0, tick = 0, time = 0; index < length; index++) {
    const track = heap[0];
    if (nextTicks[track] !== tick) time = tempoMap.timeAt(tick = nextTicks[track]);
    times[index] = time;
    ticks[index] = tick;
    tracks[index] = track;
    messages[index] = sources[track][cursors[track]++].message;
    nextTicks[track] = nextTickOf(track);
    if (nextTicks[track] !== tick) sinkTop(heap, compare);
  }
  return { times, ticks, tracks, messages, tempoMap };
}

function sinkTop(heap: Uint16Array, compare: (a: number, b: number) => number): void {
  const top = heap[0];
  let at = 0;
  for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) < 0) child++;
    if (compare(top, heap[child]) < 0) break;
    heap[at] = heap[child];
  }
  heap[at] = top;
}
