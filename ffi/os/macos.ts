import type { Timing, WakeToken } from "../realtime/shared/system.ts";
import { tryToOpen } from "./c_types.ts";
import { type OperatingSystem, portable } from "./portable.ts";

// From mach/mach_time.h, mach/thread_policy.h and pthread.h.
const SYMBOLS = {
  timebase: { name: "mach_timebase_info", parameters: ["buffer"], result: "i32" },
  thisThread: { name: "pthread_self", parameters: [], result: "pointer" },
  /** Unlike `mach_thread_self`, it takes no right that would have to be given back. */
  machThread: { name: "pthread_mach_thread_np", parameters: ["pointer"], result: "u32" },
  setPolicy: {
    name: "thread_policy_set",
    parameters: ["u32", "u32", "buffer", "u32"],
    result: "i32",
  },
} as const satisfies Deno.ForeignLibraryInterface;
const TIME_CONSTRAINT_POLICY = 2;
/** The work of one wake-up, with its spinning. The kernel takes 0.05 to 50 ms. */
const COMPUTATION_MS = 1;
/** How soon after waking that work is to be done. */
const CONSTRAINT_MS = 2;

/** An ordinary thread's sleep may end late by a quarter of its length, so it sleeps in steps. */
const SLEEP_SHARE = 0.75;
/** A quarter of this is within the margin. */
const SHORT_SLEEP_MS = 0.2;

/** Asks for the calling thread to be scheduled as audio threads are. It needs no privilege. */
function askForTimeConstraint(path: string): void {
  const library = tryToOpen(path, SYMBOLS);
  if (library === undefined) return;
  const { timebase, thisThread, machThread, setPolicy } = library.symbols;
  // A tick is `numerator / denominator` nanoseconds: 1 on Intel, and 125/3 on Apple silicon.
  const ratio = new Uint32Array(2);
  if (timebase(ratio) === 0 && ratio[0] > 0) {
    const ticks = (ms: number): number => Math.round(ms * 1e6 * ratio[1] / ratio[0]);
    const [period, isPreemptible] = [0, 1];
    const policy = Uint32Array.of(
      period,
      ticks(COMPUTATION_MS),
      ticks(CONSTRAINT_MS),
      isPreemptible,
    );
    setPolicy(machThread(thisThread()), TIME_CONSTRAINT_POLICY, policy, policy.length);
  }
  library.close();
}

/** Sleeps in steps even with the policy, as the kernel takes that away from a busy thread. */
export function openTiming(token: WakeToken, libSystem = "/usr/lib/libSystem.B.dylib"): Timing {
  askForTimeConstraint(libSystem);
  const timing = portable.openTiming(token);
  return { ...timing, sleep: (ms) => timing.sleep(ms > SHORT_SLEEP_MS ? ms * SLEEP_SHARE : ms) };
}

export const macos: OperatingSystem = { ...portable, openTiming };
