import { median, percentile } from "./compare.ts";
import type { Result } from "./result.ts";
import { type Rig, sleep, whileBusy } from "./rig.ts";

const ROUNDS = 5;
const LEAD_MS = 100;

/** A way of sending at `start`, `start + step` and so on. It gives a way to stop, if it needs one. */
export type Way = (start: number) => (() => void) | undefined;

/** The sizes of the errors of one way of timing, in milliseconds. */
export interface Errors {
  readonly all: number[];
  /** Medians over the rounds. */
  readonly median: number;
  readonly p99: number;
}

export interface Pattern {
  readonly count: number;
  readonly step: number;
  /** Leaves out sends with another status byte; the C loop's are always in. */
  readonly status?: number;
  /** For ways that cannot be told when to start: errors then count from each round's median. */
  readonly isCentred?: boolean;
}

/** Runs the ways in turns, with the script busy, and adds the C loop as `"C loop"`. */
export async function measureErrors(
  rig: Rig,
  { count, step, status, isCentred }: Pattern,
  given: Record<string, Way>,
): Promise<Record<string, Errors>> {
  const ways: Record<string, Way> = {
    ...given,
    "C loop": (start: number) => void rig.nativeLoop(start, step, count),
  };
  const rounds = new Map(Object.keys(ways).map((name): [string, number[][]] => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, way] of Object.entries(ways)) {
      const times = (): number[] => rig.sendTimes(name === "C loop" ? undefined : status);
      rig.reset();
      const start = performance.now() + LEAD_MS;
      await whileBusy(async () => {
        const stop = way(start);
        await sleep(LEAD_MS + count * step);
        while (times().length < count) {
          if (performance.now() > start + 5 * count * step) {
            throw new Error(`Cannot measure ${name} as it sent ${times().length} of ${count}`);
          }
          await sleep(20);
        }
        stop?.();
      });
      const errors = times().slice(0, count).map((time, index) => time - start - index * step);
      const centre = isCentred ? median(errors) : 0;
      rounds.get(name)?.push(errors.map((error) => Math.abs(error - centre)));
      await sleep(100);
    }
  }
  return Object.fromEntries([...rounds].map(([name, each]) => [name, {
    all: each.flat(),
    median: median(each.map(median)),
    p99: median(each.map((errors) => percentile(errors, 0.99))),
  }]));
}

export const ms = (value: number): string => `${Number(value.toPrecision(2))} ms`;
export const times = (ratio: number): string => `${Number(ratio.toPrecision(2))}×`;

/** The two targets of timing: the median against C, and the tail against a JavaScript peer. */
export function judge(work: string, errors: Record<string, Errors>, peer: string): Result[] {
  const { Tactus: ours, "C loop": native, [peer]: theirs } = errors;
  return [{
    work: `${work}: median error`,
    tactus: ms(ours.median),
    beside: `C loop ${ms(native.median)}; ${peer} ${ms(theirs.median)}`,
    outcome: `${times(native.median / ours.median)} better than C`,
    target: "no worse than C",
    met: ours.median <= native.median,
  }, {
    work: `${work}: 99th percentile`,
    tactus: ms(ours.p99),
    beside: `C loop ${ms(native.p99)}; ${peer} ${ms(theirs.p99)}`,
    outcome: `${times(theirs.p99 / ours.p99)} better than ${peer}`,
    target: "8×",
    met: theirs.p99 >= 8 * ours.p99,
  }];
}
