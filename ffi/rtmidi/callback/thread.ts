// The thread that RtMidi's input callback runs on. The driver waits until JavaScript has run a
// callback, so this thread does nothing else: it stamps each delivery and hands it over in a ring.
import { parentPort, workerData } from "node:worker_threads";
import { toAddress } from "../../os/c_types.ts";
import { operatingSystem } from "../../os/mod.ts";
import { Ring } from "../../realtime/shared/ring.ts";
import type { WakeToken } from "../../realtime/shared/system.ts";

export const CALLBACK_THREAD_URL: string = import.meta.url;

/**
 * The records of the ring; `port` is the input's number. A delivery has its bytes as payload, this
 * thread's clock as `time`, and RtMidi's delta as `duration`. A loss has its count as `word`.
 */
export const Handover = { delivery: 1, loss: 2 } as const;

/** `RtMidiCCallback`: the delta, the bytes, their length, and the input's number. */
export const CALLBACK = {
  parameters: ["f64", "pointer", "usize", "usize"],
  result: "void",
} as const;

export interface CallbackThreadData {
  readonly ring: SharedArrayBuffer;
  readonly wakeToken: WakeToken;
}

const RETRY_MS = 5;

/** Posts the callback's address, and ends on any message. */
export function main(): void {
  const data = workerData as CallbackThreadData;
  const ring = new Ring(data.ring);
  const waker = operatingSystem().openWaker(data.wakeToken);
  /** For each input, the deliveries that found the ring full and have not been reported. */
  const losses = new Map<number, number>();
  let retry: ReturnType<typeof setTimeout> | undefined;

  function tellLosses(): void {
    for (const [input, count] of losses) {
      if (ring.write(Handover.loss, input, count, 0, 0, 0)) losses.delete(input);
    }
  }

  function wake(): void {
    waker.wake();
    if (losses.size === 0) return;
    retry ??= setTimeout(() => (retry = undefined, tellLosses(), wake()), RETRY_MS);
  }

  const callback = Deno.UnsafeCallback.threadSafe(
    CALLBACK,
    (delta, pointer, length, userData) => {
      if (pointer === null || Number(length) === 0) return;
      const [input, time] = [Number(userData), performance.now()];
      const bytes = new Uint8Array(Number(length));
      Deno.UnsafePointerView.copyInto(pointer, bytes);
      tellLosses();
      if (losses.has(input) || !ring.write(Handover.delivery, input, 0, 0, time, delta, bytes)) {
        losses.set(input, (losses.get(input) ?? 0) + 1);
      }
      wake();
    },
  );
  parentPort?.once("message", () => {
    clearTimeout(retry);
    callback.close();
    waker.close();
    parentPort?.postMessage("closed");
  });
  parentPort?.postMessage(toAddress(callback.pointer));
}
