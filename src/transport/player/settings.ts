import { badNumber, checkDuration, show } from "../../message/check.ts";
import type { LoopRange } from "./types.ts";

/** Each lap costs a chase, so there must be a bound on laps a second. */
export const SHORTEST_LOOP_MS = 10;

/** Gives back `speed` if a player can have it, and throws otherwise. */
export function checkSpeed(speed: number): number {
  if (typeof speed === "number" && speed >= 0.01 && speed <= 100) return speed;
  throw badNumber("set the speed", "speed", "0.01 to 100", speed);
}

/** The range that a loop setting stands for in a song of this duration. */
export function toLoopRange(
  loop: LoopRange | boolean | undefined,
  duration: number,
): LoopRange | undefined {
  if (loop === undefined || loop === false) return undefined;
  if (loop === true) return Object.freeze({ start: 0, end: Math.max(duration, SHORTEST_LOOP_MS) });
  if (typeof loop !== "object" || loop === null) {
    throw new TypeError(
      `Cannot set the loop as it must be { start, end }, true or false: received ${show(loop)}`,
    );
  }
  const start = checkDuration("set the loop", "start", loop.start);
  const end = checkDuration("set the loop", "end", loop.end);
  if (start > duration) {
    throw badNumber("set the loop", "start", `within the song's ${duration} ms`, start);
  }
  if (end - start < SHORTEST_LOOP_MS) {
    throw badNumber("set the loop", "end", `at least ${SHORTEST_LOOP_MS} ms after start`, end);
  }
  return Object.freeze({ start, end });
}
