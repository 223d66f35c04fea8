import { PortThread } from "../os/port_thread/host.ts";
import { allocateInputMemory, type InputMemory, tokenOf } from "./input_memory.ts";
import { INPUT_THREAD_URL, type InputRequest, type InputSettings } from "./input_thread.ts";
import { nudge } from "./message_queue.ts";
import type { SharedPort } from "./shared_port.ts";

/** A device can go and return unseen in this time, while the script is blocked or the PC sleeps. */
const UNWATCHED_MS = 1000;

const sharedWord = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

export function openSharedInput(index: number): SharedPort {
  const settings: InputSettings = { index, requestCount: sharedWord(), queueId: sharedWord() };
  const thread = new PortThread<true>(INPUT_THREAD_URL, settings);
  const wake = (): void => {
    const threadId = Atomics.load(settings.queueId, 0) >>> 0;
    if (threadId !== 0) nudge(threadId);
  };
  /** Readers view these by address, which does not keep them alive. */
  const memories = new Set<InputMemory>();
  let lastId = 0;
  let watchedAt = Date.now();

  function ask(request: InputRequest): void {
    if (thread.hasEnded) return;
    thread.post(request);
    Atomics.add(settings.requestCount, 0, 1);
    wake();
  }

  return {
    async opened() {
      await thread.opened();
    },
    isConnected() {
      if (Date.now() > watchedAt + UNWATCHED_MS) ask({ op: "checkDevice" });
      watchedAt = Date.now();
      return !thread.hasEnded;
    },
    join(wakeToken) {
      const [id, memory] = [++lastId, allocateInputMemory()];
      memories.add(memory);
      ask({ op: "join", id, memory, wakeToken });
      return {
        token: tokenOf(memory),
        leave() {
          memories.delete(memory);
          ask({ op: "leave", id });
        },
      };
    },
    close: () => thread.stop(wake),
    closeAtExit: () => thread.stopNow(wake),
  };
}
