import { SHORTEST_LOOP_MS } from "./settings.ts";
import type { LoopRange } from "./types.ts";
import type { Song } from "./song.ts";

/**
 * Ties a song to the clock, at one speed and with one loop. Every time is worked out from one
 * anchor and a count of laps, so no error adds up.
 */
export class Playhead {
  /** The loop, if playing will reach its end. */
  readonly loop: LoopRange | undefined;
  /** Where a lap or else the song ends, and the first event that is not played before it. */
  readonly end: number;
  readonly endIndex: number;
  /** The time on the clock at which the song is at its first position. */
  anchor = 0;
  readonly #first: number;
  readonly #speed: number;
  readonly #lapLength: number;

  constructor(
    song: Song,
    from: { readonly position: number; readonly index: number },
    speed: number,
    loop: LoopRange | undefined,
  ) {
    const isInside = loop && from.position <= loop.end && from.index <= song.indexAt(loop.end);
    this.loop = isInside ? loop : undefined;
    this.end = this.loop?.end ?? song.duration;
    this.endIndex = this.loop ? song.indexAt(this.end) : song.length;
    this.#first = from.position;
    this.#lapLength = this.loop ? this.loop.end - this.loop.start : 0;
    this.#speed = this.loop ? Math.min(speed, this.#lapLength / SHORTEST_LOOP_MS) : speed;
  }

  /** The time on the clock of a position in a lap. */
  timeOf(position: number, lap: number): number {
    return this.anchor + (position + lap * this.#lapLength - this.#first) / this.#speed;
  }

  /** The position at a time, counted in `lap`: below the loop's start if that lap is yet to come. */
  positionAt(time: number, lap: number): number {
    return this.#first + Math.max(0, time - this.anchor) * this.#speed - lap * this.#lapLength;
  }

  /** Brings a position that was counted in a later lap back into its own. */
  fold(position: number, lap: number): number {
    if (this.loop === undefined || position >= this.loop.start) return position;
    const lapsBack = Math.min(lap, Math.ceil((this.loop.start - position) / this.#lapLength));
    return Math.max(0, position + lapsBack * this.#lapLength);
  }
}
