// The thread half of a backend in TypeScript: each output is a cable to the input of its name.
import { operatingSystem } from "../../ffi/os/mod.ts";
import { runThread } from "../../ffi/realtime/worker/run.ts";
import { wireBytes } from "../../src/message/packed.ts";

export const THREAD_URL = import.meta.url;
/** Words that the test writes. */
export const [IS_FULL, SKIPPED_MS] = [0, 1];

export function main() {
  runThread(operatingSystem().openTiming, (memory, { clock }) => {
    const words = new Int32Array(memory);
    // The engine has this very clock, so a test can move the thread's time on.
    const realNow = clock.now;
    clock.now = () => realNow() + Atomics.load(words, SKIPPED_MS);
    const cables = new Map();
    const cable = (name) => cables.get(name) ?? cables.set(name, []).get(name);
    return {
      openWriter: (name) => ({
        hasRoom: () => Atomics.load(words, IS_FULL) === 0,
        write: (wire) => void cable(name).push(wireBytes(wire)),
        isDelivered: () => true,
      }),
      openReader: (name, sink) => ({
        isPolled: true,
        read(now) {
          for (const bytes of cable(name).splice(0)) sink.receive(bytes, bytes.length, now);
          return false;
        },
      }),
      close() {},
    };
  });
}
