import { checkInteger } from "../message/check.ts";
import { runnerOf, type Scheduler } from "../schedule/scheduler.ts";
import type { Driver } from "./driver.ts";
import { LocalTransmitter } from "./local_transmitter.ts";
import { MAX_AHEAD_MS, TimedTransmitter } from "./timed_transmitter.ts";
import { CREATE_TRANSMITTER, type OnDroppedAtExit, type Transmitter } from "./transmitter.ts";

/** The transmitter that suits a driver: its own if it has a thread, else one on this thread. */
export function createTransmitter(
  driver: Driver & { [CREATE_TRANSMITTER]?(onDropped: OnDroppedAtExit): Transmitter },
  scheduler: Scheduler,
  report: (error: unknown) => void,
  onDropped: OnDroppedAtExit,
): Transmitter {
  const own = driver[CREATE_TRANSMITTER]?.(onDropped);
  if (own !== undefined) return own;
  if (driver.aheadMs === undefined) return new LocalTransmitter(runnerOf(scheduler).timers, report);
  const aheadMs = checkInteger("open an output", "driver.aheadMs", driver.aheadMs, 0, MAX_AHEAD_MS);
  return new TimedTransmitter(scheduler.clock, aheadMs, report);
}
