// A backend without devices, which notes when the real-time thread writes to it. It times this
// machine's thread just as it would serve a port, and needs no library.
import { startNativeSystem } from "../native_system.ts";
import type { HostBackend } from "../realtime/shared/backend.ts";
import { THREAD_URL } from "./thread.ts";

/**
 * Schedules a message at each of the `offsets`, which are rising milliseconds from now, and gives
 * how late each one left.
 */
export async function measureLateness(offsets: readonly number[]): Promise<number[]> {
  const written = new Float64Array(new SharedArrayBuffer(8 * offsets.length));
  const backend: HostBackend = {
    name: "the stopwatch",
    threadUrl: THREAD_URL,
    threadSettings: written.buffer,
    listPorts: () => [],
    open: () => Promise.resolve({ token: null, close: () => Promise.resolve() }),
    close: () => Promise.resolve(),
  };
  const { midi } = await startNativeSystem(() => Promise.resolve(backend), { exitOnSignal: false });
  try {
    const output = await midi.createOutput("stopwatch");
    const start = midi.clock.now();
    for (const offset of offsets) output.send({ type: "tuneRequest" }, { at: start + offset });
    await output.drain();
    return offsets.map((offset, index) => written[index] - (start + offset));
  } finally {
    await midi.close();
  }
}
