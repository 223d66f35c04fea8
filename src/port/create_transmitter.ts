import { runnerOf, type Scheduler } from "../schedule/scheduler.ts";
import type { Driver } from "./driver.ts";
import { LocalTransmitter } from "./local_transmitter.ts";
import { CREATE_TRANSMITTER, type OnDroppedAtExit, type Transmitter } from "./transmitter.ts";

/** The transmitter that suits a driver: its own if it has a thread, and else a local one. */
export function createTransmitter(
  driver: Driver & { [CREATE_TRANSMITTER]?(onDropped: OnDroppedAtExit): Transmitter },
  scheduler: Scheduler,
  report: (error: unknown) => void,
  onDropped: OnDroppedAtExit,
): Transmitter {
  return driver[CREATE_TRANSMITTER]?.(onDropped) ??
    new LocalTransmitter(runnerOf(scheduler).timers, report);
}
