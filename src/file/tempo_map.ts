import { badNumber, checkDuration } from "../message/check.ts";
import { type BarPosition, Bars, type PlacedSignature } from "./bars.ts";
import { checkEvent, orderedTracks } from "./check_file.ts";
import { countBefore } from "./search.ts";
import type { MidiFile, TrackEvent } from "./types.ts";

/** A place from which a tempo holds. */
export interface TempoChange {
  /** Ticks from the start of the song. */
  readonly tick: number;
  /** Milliseconds from the start of the song. */
  readonly time: number;
  /** Quarter notes a minute. */
  readonly bpm: number;
}

/** The standard's tempo for a file that sets none: 120 quarter notes a minute. */
const DEFAULT_TEMPO = 500_000;

function checkTick(tick: number): void {
  if (typeof tick === "number" && tick >= 0 && tick < Infinity) return;
  throw badNumber("read the tempo map", "tick", "finite and 0 or more", tick);
}

/** The tick of the song at which each track begins. */
export function trackStarts(
  format: MidiFile["format"],
  tracks: readonly (readonly TrackEvent[])[],
): number[] {
  let end = 0;
  return tracks.map((track) => {
    const start = end;
    if (format === 2) end += track.at(-1)?.tick ?? 0;
    return start;
  });
}

/**
 * Turns the ticks of a file into milliseconds and back, by the tempo events of all its tracks,
 * and into bars and back, by their time signatures.
 * In format 2, ticks run on through the tracks, and each track begins at 120 beats a minute.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { tempoFromBpm, TempoMap } from "@tactus/midi";
 *
 * const track = [{ tick: 96, message: tempoFromBpm(60) }];
 * const map = new TempoMap({ format: 0, division: 96, tracks: [track] });
 * assertEquals([map.timeAt(192), map.tickAt(1500), map.bpmAt(192)], [1500, 192, 60]);
 * ```
 */
export class TempoMap {
  /** Each tempo in order, from the one at tick 0. Of several on one tick, the last counts. */
  readonly changes: readonly TempoChange[];
  /** The tick of the last event, ends of tracks included. */
  readonly endTick: number;
  /** Milliseconds up to `endTick`. */
  readonly duration: number;
  // From change i on, #ticksPerSpan ticks take #spans[i] milliseconds. Keeping the two apart
  // keeps round times exact.
  readonly #spans: number[] = [];
  readonly #ticksPerSpan: number;
  /** Ticks are mostly asked for in order, so the last answer is tried first. */
  #lastFound = 0;
  readonly #bars: Bars;

  /** Reads the tempos of `file`. Later changes to the file are not seen. */
  constructor(file: MidiFile) {
    const tracks = orderedTracks("map the tempo", file);
    const starts = trackStarts(file.format, tracks);
    const tempos = new Map([[0, DEFAULT_TEMPO]]);
    const signatures: PlacedSignature[] = [];
    let endTick = 0;
    tracks.forEach((track, number) => {
      if (file.format === 2) {
        tempos.set(starts[number], DEFAULT_TEMPO);
        signatures.push({ tick: starts[number], track: number });
      }
      for (let index = 0; index < track.length; index++) {
        const { tick, message } = track[index];
        if (message.type === "timeSignature") {
          signatures.push({ tick: starts[number] + tick, track: number, message: { ...message } });
        }
        if (message.type !== "tempo") continue;
        checkEvent("map", { tick, message }, number);
        tempos.set(starts[number] + tick, message.microsecondsPerQuarter);
      }
      endTick = Math.max(endTick, starts[number] + (track.at(-1)?.tick ?? 0));
    });

    const { division } = file;
    const isSmpte = typeof division !== "number";
    // 29.97 is short for 30 frames in 1001 ms.
    const second = isSmpte && division.framesPerSecond === 29.97 ? 1001 : 1000;
    this.#ticksPerSpan = isSmpte
      ? Math.round(division.framesPerSecond) * division.ticksPerFrame
      : division * 1000;
    const changes: TempoChange[] = this.changes = [];
    for (const [tick, tempo] of [...tempos].sort(([a], [b]) => a - b)) {
      const time = tick === 0 ? 0 : this.#timeFrom(changes.length - 1, tick);
      changes.push({ tick, time, bpm: 60e6 / tempo });
      this.#spans.push(isSmpte ? second : tempo);
    }
    this.#bars = new Bars(division, signatures);
    this.endTick = endTick;
    this.duration = this.timeAt(endTick);
  }

  /** Milliseconds from the start to a tick, which may be fractional or past the end. */
  timeAt(tick: number): number {
    return this.#timeFrom(this.#changeAt(tick), tick);
  }

  /** The tick at a time in milliseconds. It is fractional between two ticks. */
  tickAt(time: number): number {
    checkDuration("find a tick", "time", time);
    const index = countBefore(this.changes.length, (at) => this.changes[at].time <= time) - 1;
    const from = this.changes[index];
    const tick = from.tick + (time - from.time) * this.#ticksPerSpan / this.#spans[index];
    // The time of a whole tick gives that tick back, whatever was rounded on the way.
    return this.timeAt(Math.round(tick)) === time ? Math.round(tick) : tick;
  }

  /** Quarter notes a minute at a tick. With a division by time code, it has no effect on time. */
  bpmAt(tick: number): number {
    return this.changes[this.#changeAt(tick)].bpm;
  }

  /**
   * The bar and beat of a tick, both from 1. A beat is the unit of the time signature, so 6/8 has
   * six. The beat is fractional between two beats.
   */
  barAt(tick: number): BarPosition {
    checkTick(tick);
    return this.#bars.barAt(tick);
  }

  /** The tick of a beat in a bar, both from 1. The beat may be fractional, but must be in the bar. */
  tickAtBar(bar: number, beat = 1): number {
    return this.#bars.tickAtBar(bar, beat);
  }

  #changeAt(tick: number): number {
    checkTick(tick);
    const { changes } = this;
    const last = this.#lastFound;
    const next = last + 1 < changes.length ? changes[last + 1].tick : Infinity;
    if (changes[last].tick <= tick && tick < next) return last;
    return this.#lastFound = this.#search(tick);
  }

  #search(tick: number): number {
    return countBefore(this.changes.length, (at) => this.changes[at].tick <= tick) - 1;
  }

  #timeFrom(index: number, tick: number): number {
    const from = this.changes[index];
    return from.time + (tick - from.tick) * this.#spans[index] / this.#ticksPerSpan;
  }
}
