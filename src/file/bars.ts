import { badNumber, checkInteger } from "../message/check.ts";
import { checkEvent } from "./check_file.ts";
import type { TimeSignatureMeta } from "./meta_types.ts";
import { countBefore } from "./search.ts";
import type { MidiFile } from "./types.ts";

/** A place in a song, as a musician counts it. */
export interface BarPosition {
  /** A whole number, from 1. */
  readonly bar: number;
  /** From 1, in the unit of the time signature. It is fractional between two beats. */
  readonly beat: number;
}

/** A time signature at its tick in the song. With no message, it is the standard's 4/4. */
export interface PlacedSignature {
  readonly tick: number;
  readonly track: number;
  readonly message?: TimeSignatureMeta;
}

/** The bars from one time signature to the next. */
interface Section {
  readonly tick: number;
  readonly bar: number;
  readonly beats: number;
  readonly beatTicks: number;
}

/** Counts the bars of a song. A time signature begins a new bar, also in the middle of one. */
export class Bars {
  readonly #division: MidiFile["division"];
  readonly #signatures: readonly PlacedSignature[];
  /** Made at the first question, so that a song with no bars still has a tempo map. */
  #sections: Section[] | undefined;

  constructor(division: MidiFile["division"], signatures: readonly PlacedSignature[]) {
    this.#division = division;
    this.#signatures = signatures;
  }

  barAt(tick: number): BarPosition {
    const sections = this.#sections ??= this.#findSections();
    const from = sections[countBefore(sections.length, (at) => sections[at].tick <= tick) - 1];
    const barTicks = from.beats * from.beatTicks;
    const intoBar = (tick - from.tick) % barTicks;
    const bars = Math.round((tick - from.tick - intoBar) / barTicks);
    return { bar: from.bar + bars, beat: 1 + intoBar / from.beatTicks };
  }

  tickAtBar(bar: number, beat: number): number {
    checkInteger("find a bar", "bar", bar, 1, 2 ** 32);
    const sections = this.#sections ??= this.#findSections();
    const index = countBefore(sections.length, (at) => sections[at].bar <= bar) - 1;
    const { tick, bar: firstBar, beats, beatTicks } = sections[index];
    const start = tick + (bar - firstBar) * beats * beatTicks;
    const length = Math.min(beats, ((sections[index + 1]?.tick ?? Infinity) - start) / beatTicks);
    if (typeof beat !== "number" || !(beat >= 1 && beat < length + 1)) {
      throw badNumber(`find a beat of bar ${bar}`, "beat", `from 1 to below ${length + 1}`, beat);
    }
    const exact = start + (beat - 1) * beatTicks;
    // A triplet's beat is not exact in binary, but its tick is whole.
    return Math.abs(exact - Math.round(exact)) < 1e-6 ? Math.round(exact) : exact;
  }

  #findSections(): Section[] {
    const division = this.#division;
    if (typeof division !== "number") {
      throw new RangeError(
        "Cannot count bars as the file's division is by time code, and not in quarter notes",
      );
    }
    const sections = [{ tick: 0, bar: 1, beats: 4, beatTicks: division }];
    for (const { tick, track, message } of this.#signatures.toSorted((a, b) => a.tick - b.tick)) {
      if (message) checkEvent("count bars by", { tick, message }, track);
      const last = sections[sections.length - 1];
      const bar = last.bar + Math.ceil((tick - last.tick) / (last.beats * last.beatTicks));
      if (tick === last.tick) sections.pop();
      const { numerator = 4, denominator = 4 } = message ?? {};
      sections.push({ tick, bar, beats: numerator, beatTicks: division * 4 / denominator });
    }
    return sections;
  }
}
