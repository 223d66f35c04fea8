import type { FileMessage, TrackEvent } from "./types.ts";

/** Gives the events of ordered tracks in order of tick, then of track. */
export class TrackMerge {
  readonly #tracks: readonly (readonly TrackEvent[])[];
  readonly #starts: readonly number[];
  readonly #cursors: Uint32Array;
  /** A binary heap of tracks by their next event, in two columns. A track that is over has Infinity. */
  readonly #heapTracks: Uint16Array;
  readonly #heapTicks: Float64Array;

  /** `starts` has the tick at which each track begins. */
  constructor(tracks: readonly (readonly TrackEvent[])[], starts: readonly number[]) {
    this.#tracks = tracks;
    this.#starts = starts;
    this.#cursors = new Uint32Array(tracks.length);
    // A sorted array is a heap already.
    this.#heapTracks = Uint16Array.from(tracks.keys())
      .sort((a, b) => this.#nextTickOf(a) - this.#nextTickOf(b) || a - b);
    this.#heapTicks = Float64Array.from(this.#heapTracks, (track) => this.#nextTickOf(track));
  }

  /** The track of the next event. */
  get track(): number {
    return this.#heapTracks[0];
  }

  /** The tick of the next event, from the start of the song. */
  get tick(): number {
    return this.#heapTicks[0];
  }

  take(): FileMessage {
    const tracks = this.#heapTracks;
    const ticks = this.#heapTicks;
    const track = tracks[0];
    const { message } = this.#tracks[track][this.#cursors[track]++];
    const tick = this.#nextTickOf(track);
    let at = 0;
    for (let child = 1; child < tracks.length; at = child, child = 2 * at + 1) {
      const other = child + 1;
      if (
        other < tracks.length && isBefore(ticks[other], tracks[other], ticks[child], tracks[child])
      ) {
        child = other;
      }
      if (isBefore(tick, track, ticks[child], tracks[child])) break;
      tracks[at] = tracks[child];
      ticks[at] = ticks[child];
    }
    tracks[at] = track;
    ticks[at] = tick;
    return message;
  }

  #nextTickOf(track: number): number {
    const events = this.#tracks[track];
    const cursor = this.#cursors[track];
    return cursor < events.length ? this.#starts[track] + events[cursor].tick : Infinity;
  }
}

function isBefore(tick: number, track: number, otherTick: number, otherTrack: number): boolean {
  return tick < otherTick || (tick === otherTick && track < otherTrack);
}
