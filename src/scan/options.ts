import { systemClock } from "../clock/clock.ts";
import { checkDuration, checkFunction } from "../message/check.ts";
import type { ScannerOptions } from "./types.ts";

/** Checks the options of a scanner, and fills in the clock. */
export function checkScannerOptions(options: ScannerOptions): Required<ScannerOptions> {
  const timeout = checkDuration("create a scanner", "timeout", options?.timeout);
  const { clock = systemClock } = options;
  checkFunction("create a scanner", "clock.now", clock?.now);
  return { timeout, clock };
}
