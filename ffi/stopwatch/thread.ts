import { operatingSystem } from "../os/mod.ts";
import { runThread } from "../realtime/worker/run.ts";

export const THREAD_URL: string = import.meta.url;

/** The settings are memory for the time of each write. */
export function main(): void {
  runThread<SharedArrayBuffer>(operatingSystem().openTiming, (memory, { clock }) => {
    const times = new Float64Array(memory);
    let count = 0;
    return {
      openWriter: () => ({
        hasRoom: () => true,
        write: () => void (times[count++] = clock.now()),
        isDelivered: () => true,
      }),
      openReader: () => ({ isPolled: false, read: () => false }),
      close() {},
    };
  });
}
