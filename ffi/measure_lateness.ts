// A backend without devices, which notes when the real-time thread writes to it. It times this
// machine's thread just as it would serve a port, and needs no library.
import { show } from "../src/message/check.ts";
import { startNativeSystem } from "./native_system.ts";
import { checkRuntime } from "./options.ts";
import type { HostBackend } from "./realtime/shared/backend.ts";
import { THREAD_URL } from "./stopwatch/thread.ts";

/**
 * Times this machine's real-time thread, without a port or a library. It starts a thread, has it
 * send a message to nowhere at each of the `offsets` (rising milliseconds from then), and gives how
 * many milliseconds late each one left.
 */
export async function measureLateness(offsets: readonly number[]): Promise<number[]> {
  checkRuntime("measure lateness");
  const isRising = (offset: number, at: number): boolean =>
    Number.isFinite(offset) && offset >= (offsets[at - 1] ?? 0);
  if (!Array.isArray(offsets) || !Array.from(offsets).every(isRising)) {
    throw new (Array.isArray(offsets) ? RangeError : TypeError)(
      `Cannot measure lateness as offsets must be an array of milliseconds that rise from 0: received ${
        show(offsets)
      }`,
    );
  }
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
