import { badNumber } from "../message/check.ts";

/** Gives back `bpm` if it is a tempo to run at, and throws otherwise. */
export function checkBpm(action: string, bpm: number): number {
  if (typeof bpm === "number" && bpm >= 10 && bpm <= 1000) return bpm;
  throw badNumber(action, "bpm", "10 to 1000", bpm);
}
