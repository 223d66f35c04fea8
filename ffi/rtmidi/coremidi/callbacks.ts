import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { MidiError } from "../../../src/message/midi_error.ts";
import { fromAddress, tryToOpen } from "../../os/c_types.ts";
import { spawn } from "../../realtime/host/spawn.ts";
import { Ring } from "../../realtime/shared/ring.ts";
import type { WakeToken } from "../../realtime/shared/system.ts";
import type { Handle } from "../handle.ts";
import { CALLBACK_THREAD_URL, type CallbackThreadData } from "./callback_thread.ts";

const SYMBOLS = {
  setCallback: {
    name: "rtmidi_in_set_callback",
    parameters: ["pointer", "pointer", "usize"],
    result: "void",
  },
} as const satisfies Deno.ForeignLibraryInterface;

/** Room for 65,536 short messages, or three SysEx of the longest kind. */
const RING_BYTES = 4 * 2 ** 20;
/** For a callback that was under way as its port closed. CoreMIDI does not say that it waits. */
const LAST_CALLBACK_MS = 10;

/**
 * Has RtMidi's inputs call back on a thread of their own, which starts with the first input. An
 * input for which that fails keeps RtMidi's queue, and is polled.
 */
export class InputCallbacks {
  readonly ring: SharedArrayBuffer = Ring.allocate(RING_BYTES);
  /** Why inputs no longer work, if so. */
  failure: Error | undefined;
  readonly #library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;
  readonly #wakeToken: WakeToken;
  readonly #numbers = new WeakMap<Handle, number>();
  #lastNumber = 0;
  #thread: Promise<{ worker: Worker; callback: Deno.PointerValue } | undefined> | undefined;

  constructor(path: string, wakeToken: WakeToken) {
    this.#library = tryToOpen(path, SYMBOLS);
    this.#wakeToken = wakeToken;
  }

  /** Call it before the port is opened. */
  async add(handle: Handle): Promise<void> {
    if (handle.direction !== "input" || this.#library === undefined) return;
    const thread = await (this.#thread ??= this.#start());
    if (thread === undefined) return;
    const number = ++this.#lastNumber;
    this.#numbers.set(handle, number);
    this.#library.symbols.setCallback(fromAddress(handle.address), thread.callback, BigInt(number));
  }

  /** What marks this input's records in the ring, if it calls back. Later inputs have higher ones. */
  numberOf(handle: Handle): number | undefined {
    return this.#numbers.get(handle);
  }

  /** Ends the callbacks of an input. RtMidi frees what they use before it closes the port. */
  stop(handle: Handle): void {
    if (this.#numbers.has(handle)) handle.closePortNow();
  }

  async free(handle: Handle): Promise<void> {
    if (this.#numbers.has(handle)) {
      // Closing the port could wait for ever for a callback that no thread will run.
      if (this.failure !== undefined) return;
      this.stop(handle);
      await new Promise((resolve) => setTimeout(resolve, LAST_CALLBACK_MS));
    }
    await handle.free();
  }

  /** Call it when every input has been freed. */
  async close(): Promise<void> {
    const worker = (await this.#thread)?.worker;
    if (worker !== undefined && this.failure === undefined) {
      worker.ref();
      worker.postMessage("close");
      await once(worker, "message");
      await worker.terminate();
    }
    this.#library?.close();
  }

  async #start(): Promise<{ worker: Worker; callback: Deno.PointerValue } | undefined> {
    const data: CallbackThreadData = { ring: this.ring, wakeToken: this.#wakeToken };
    const worker = spawn(CALLBACK_THREAD_URL, data);
    const [address] = await once(worker, "message").catch(() => []);
    if (address === undefined) return void await worker.terminate();
    worker.on("error", (cause: Error) => {
      const text = `The thread for CoreMIDI's input failed: ${cause.message}`;
      this.failure = new MidiError("backendFailed", text, { cause });
    });
    worker.unref();
    return { worker, callback: fromAddress(address) };
  }
}
