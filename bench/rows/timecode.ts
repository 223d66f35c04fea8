import {
  type FrameRate,
  openLoopback,
  TimecodeClock,
  TimecodeFollower,
  VirtualClock,
} from "@tactus/midi";
import type { Result } from "../result.ts";
import { checkCount } from "../traffic.ts";

const TEN_MINUTES_MS = 600_000;
/** The frames that start within ten minutes, and the exact milliseconds of one as a fraction. */
const RATES: readonly [FrameRate, frames: number, numerator: number, denominator: number][] = [
  [24, 14_400, 1000, 24],
  [25, 15_000, 1000, 25],
  [29.97, 17_982, 1001, 30],
  [30, 18_000, 1000, 30],
];

/** The largest error in milliseconds, of the time of a frame and of the position read from it. */
async function drift([rate, frames, numerator, denominator]: typeof RATES[0]): Promise<number> {
  const clock = new VirtualClock();
  await using midi = await openLoopback({ clock });
  using follower = new TimecodeFollower(await midi.createInput("sync"));
  using leader = new TimecodeClock(await midi.openOutput("sync"), { framesPerSecond: rate });
  let count = 0;
  let worst = 0;
  follower.on("frame", ({ time, position }) => {
    const due = count++ * numerator / denominator;
    worst = Math.max(worst, Math.abs(time - due), Math.abs(position - due));
  });
  leader.start();
  await clock.advance(TEN_MINUTES_MS);
  checkCount(`time code at ${rate}`, count, frames + 1);
  return worst;
}

export async function measure(): Promise<Result[]> {
  let worst = 0;
  for (const rate of RATES) worst = Math.max(worst, await drift(rate));
  return [{
    work: "`TimecodeClock` to `TimecodeFollower`: ten minutes at each rate, on the virtual clock",
    tactus: `${worst} ms off at most`,
    beside: "",
    outcome: worst === 0 ? "no drift" : "drift",
    target: "no drift",
    met: worst === 0,
  }];
}
