import { badNumber } from "../message/check.ts";
import { encodeMeta } from "./meta.ts";
import type { TempoMeta, TimeSignatureMeta } from "./meta_types.ts";

/** A tempo event for a number of quarter notes a minute, to the nearest microsecond a quarter. */
export function tempoFromBpm(bpm: number): TempoMeta {
  // A slower tempo does not fit in the event's three bytes.
  if (typeof bpm !== "number" || !(bpm >= 3.58 && bpm <= 60e6)) {
    throw badNumber("create tempo", "bpm", "3.58 to 60000000", bpm);
  }
  return { type: "tempo", microsecondsPerQuarter: Math.round(60e6 / bpm) };
}

/** A time signature such as 6/8, with a metronome that clicks on each quarter note. */
export function timeSignature(numerator: number, denominator: number): TimeSignatureMeta {
  const message: TimeSignatureMeta = {
    type: "timeSignature",
    numerator,
    denominator,
    clocksPerClick: 24,
    thirtySecondsPerQuarter: 8,
  };
  encodeMeta("create", message);
  return message;
}
