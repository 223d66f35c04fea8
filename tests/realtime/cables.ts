import { startNativeSystem } from "../../ffi/native_system.ts";
import { IS_FULL, SKIPPED_MS, THREAD_URL } from "./cable_thread.ts";

/** A system on the real-time thread, with the cables "a" and "b" and no native library. */
export async function openCables(exit = { exitOnSignal: false }) {
  const words = new Int32Array(new SharedArrayBuffer(8));
  const { midi } = await startNativeSystem(() =>
    Promise.resolve({
      name: "the test backend",
      threadUrl: THREAD_URL,
      threadSettings: words.buffer,
      listPorts: () =>
        ["a", "b"].flatMap((name) => ["input", "output"].map((direction) => ({ name, direction }))),
      open: (_direction, { name }) => Promise.resolve({ token: name, close: async () => {} }),
      close: async () => {},
    }), exit);
  return {
    midi,
    keyboard: await midi.openOutput("a"),
    keys: await midi.openInput("a"),
    synth: await midi.openOutput("b"),
    instrument: await midi.openInput("b"),
    setFull: (isFull) => Atomics.store(words, IS_FULL, Number(isFull)),
    /** Moves the real-time thread's clock on. */
    skip: (ms) => Atomics.add(words, SKIPPED_MS, ms),
    [Symbol.asyncDispose]: () => midi.close(),
  };
}
