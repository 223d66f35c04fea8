import { checkTrack, orderedTracks } from "./check_file.ts";
import { joinPackets } from "./sysex_packets.ts";
import { TempoMap, trackStarts } from "./tempo_map.ts";
import { TrackMerge } from "./track_merge.ts";
import type { FileMessage, MidiFile, TrackEvent } from "./types.ts";

/**
 * All events of a file in playing order, one column a field. An object for each event would take
 * three times the memory, and a large song would wait for the garbage collector.
 */
export interface Score {
  readonly times: Float64Array;
  readonly ticks: Uint32Array | Float64Array;
  readonly tracks: Uint16Array;
  readonly messages: readonly FileMessage[];
  readonly tempoMap: TempoMap;
}

type Prepare = (track: readonly TrackEvent[], number: number) => readonly TrackEvent[];

function listableTrack(track: readonly TrackEvent[], number: number): readonly TrackEvent[] {
  return checkTrack("list", track, number).hasRawBytes ? joinPackets(track) : track;
}

/** Checks a file, and sets up the merge of its tracks, each as `prepare` gives it. */
export function openScore(
  action: string,
  file: MidiFile,
  prepare: Prepare = listableTrack,
): { merge: TrackMerge; length: number; tempoMap: TempoMap } {
  const ordered = orderedTracks(action, file);
  const starts = trackStarts(file.format, ordered);
  const tempoMap = new TempoMap({ format: file.format, division: file.division, tracks: ordered });
  const sources = ordered.map(prepare);
  const length = sources.reduce((sum, track) => sum + track.length, 0);
  return { merge: new TrackMerge(sources, starts), length, tempoMap };
}

/** Merges the tracks of a file. On one tick, a lower track goes first. */
export function makeScore(action: string, file: MidiFile, prepare?: Prepare): Score {
  const { merge, length, tempoMap } = openScore(action, file, prepare);
  const times = new Float64Array(length);
  const ticks = tempoMap.endTick < 2 ** 32 ? new Uint32Array(length) : new Float64Array(length);
  const tracks = new Uint16Array(length);
  const messages = new Array<FileMessage>(length);
  for (let index = 0; index < length; index++) {
    ticks[index] = merge.tick;
    times[index] = tempoMap.timeAt(ticks[index]);
    tracks[index] = merge.track;
    messages[index] = merge.take();
  }
  return { times, ticks, tracks, messages, tempoMap };
}
