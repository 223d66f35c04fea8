import { parentPort, workerData } from "node:worker_threads";
import type { Clock } from "../../../src/clock/clock.ts";
import type { ThreadBackend, ThreadContext } from "../shared/backend.ts";
import { answerHostClock } from "../shared/handshake.ts";
import { type Notice, Shared, type ThreadData } from "../shared/layout.ts";
import type { Timing, WakeToken } from "../shared/system.ts";
import { Engine } from "./engine.ts";

/**
 * The whole life of the real-time thread, for the `main` of a backend's thread half. The thread
 * does not return to its event loop before it is stopped, so promises and timers do not work on it.
 */
export function runThread<Settings>(
  openTiming: (token: WakeToken) => Timing,
  openBackend: (settings: Settings, context: ThreadContext) => ThreadBackend,
): void {
  const { buffers, wakeToken, settings } = workerData as ThreadData;
  const shared = new Shared(buffers);
  const post = (notice: Notice): void => parentPort?.postMessage(notice);
  let offset = 0;
  // The engine's loop is the only timer that this clock needs.
  const clock: Clock = { now: () => performance.now() + offset, setTimer: () => () => {} };
  const backend = openBackend(settings as Settings, { clock });
  const timing = openTiming(wakeToken);
  try {
    post({ kind: "ready" });
    offset = answerHostClock(shared);
    new Engine(shared, backend, timing, clock, post).run();
  } finally {
    timing.close();
    backend.close();
  }
}
