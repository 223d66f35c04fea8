// The thread of one open input. It sleeps on its message queue, stamps what WinMM posts there, and
// hands it to each reader of the port.
import { parentPort } from "node:worker_threads";
import { operatingSystem } from "../os/mod.ts";
import { type PortContext, runPortThread } from "../os/port_thread/worker.ts";
import { KERNEL_SYMBOLS, raisePriority, systemClock } from "../os/win32/kernel32.ts";
import { KERNEL32 } from "../os/win32/system_library.ts";
import { loadWinMm } from "../os/win32/winmm.ts";
import type { WakeToken } from "../realtime/shared/system.ts";
import { InputDevice, type SysexSink } from "./input_device.ts";
import { InputFeed } from "./input_feed.ts";
import { type InputMemory, Received } from "./input_memory.ts";
import { MessageQueue } from "./message_queue.ts";

export const INPUT_THREAD_URL: string = import.meta.url;

const MIM = { close: 0x3c2, data: 0x3c3, longData: 0x3c4, error: 0x3c5, longError: 0x3c6 };

export interface InputSettings {
  readonly index: number;
  /** One word: how many requests the script's thread has posted. */
  readonly requestCount: Int32Array;
  /** One word: the id of the input's thread, once it has a message queue. */
  readonly queueId: Int32Array;
}

export type InputRequest =
  | { op: "join"; id: number; memory: InputMemory; wakeToken: WakeToken }
  | { op: "leave"; id: number }
  | { op: "checkDevice" };

/** Gives the script's requests in order. Only waiting for one lets the event loop run. */
function listenForRequests(): () => Promise<InputRequest> {
  const requests: InputRequest[] = [];
  let onRequest = (): void => {};
  parentPort?.on("message", (request: InputRequest) => {
    requests.push(request);
    onRequest();
  });
  return async () => {
    if (requests.length === 0) await new Promise<void>((resolve) => onRequest = resolve);
    return requests.shift() as InputRequest;
  };
}

export function main(): Promise<void> {
  return runPortThread(serve);
}

async function serve(
  { index, requestCount, queueId }: InputSettings,
  context: PortContext<true>,
): Promise<void> {
  const kernel = Deno.dlopen(KERNEL32, KERNEL_SYMBOLS).symbols;
  raisePriority(kernel);
  const now = systemClock(kernel);
  const nextRequest = listenForRequests();
  const feeds = new Map<number, InputFeed>();
  let time = 0;
  const deliver = (kind: number, packed = 0, payload?: Uint8Array): void => {
    for (const feed of feeds.values()) feed.write(kind, packed, time, payload);
  };
  const sysexSink: SysexSink = {
    receive: (bytes) => deliver(Received.long, 0, bytes),
    ranOutOfBuffers: () => deliver(Received.buffersWereFull),
  };
  const threadId = kernel.GetCurrentThreadId();
  const queue = new MessageQueue(threadId, () => deliver(Received.queueWasFull));
  Atomics.store(queueId, 0, threadId);
  const device = new InputDevice(kernel, loadWinMm().symbols, index, threadId);

  /** Each of these two gives false if the device is gone. */
  function obey(request: InputRequest): boolean {
    if (request.op === "checkDevice") return device.isAlive();
    if (request.op === "join") {
      const waker = operatingSystem().openWaker(request.wakeToken);
      feeds.set(request.id, new InputFeed(request.memory, waker));
    } else {
      feeds.get(request.id)?.close();
      feeds.delete(request.id);
    }
    return true;
  }

  function take(message: number): boolean {
    if (message === MIM.longData || message === MIM.longError) {
      return device.takeBuffer(queue.address, sysexSink);
    }
    if (message === MIM.data && queue.value & 0x80) deliver(Received.short, queue.value);
    else if (message === MIM.data || message === MIM.error) deliver(Received.invalid);
    return message !== MIM.close;
  }

  try {
    device.start();
    context.opened(true);
    for (let obeyed = 0, isAlive = true; isAlive && !context.isStopping();) {
      const message = queue.next();
      // What is posted to a thread carries no time of the driver's.
      time = now();
      for (; obeyed < Atomics.load(requestCount, 0); obeyed++) {
        isAlive = obey(await nextRequest()) && isAlive;
      }
      isAlive = take(message) && isAlive;
    }
  } finally {
    for (const feed of feeds.values()) feed.close();
    device.close();
    queue.close();
  }
}
