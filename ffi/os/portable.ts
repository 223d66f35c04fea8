// Sleeping and waking with Atomics alone. It works everywhere, and is what a system falls back to.
import type { Timing, Waker, WakeToken } from "../realtime/shared/system.ts";

/** What differs between operating systems for the real-time thread. */
export interface OperatingSystem {
  /** Makes the means to wake a thread. Closing the waker frees them. */
  createWaker(): { token: WakeToken; waker: Waker };
  /** A waker for a further thread, such as one that a backend reads input on. */
  openWaker(token: WakeToken): Waker;
  /** Called on the real-time thread, which it may also give a priority. */
  openTiming(token: WakeToken): Timing;
}

export const portable: OperatingSystem = {
  createWaker() {
    const token = { flag: new SharedArrayBuffer(4) };
    return { token, waker: portable.openWaker(token) };
  },
  openWaker(token) {
    const flag = new Int32Array(token.flag);
    return {
      wake() {
        if (Atomics.exchange(flag, 0, 1) === 0) Atomics.notify(flag, 0);
      },
      close() {},
    };
  },
  openTiming(token) {
    const flag = new Int32Array(token.flag);
    return {
      margin: { min: 0.05, max: 0.4 },
      sleep(ms) {
        Atomics.wait(flag, 0, 0, ms);
        Atomics.store(flag, 0, 0);
      },
      close() {},
    };
  },
};
