import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { DEFAULT_MAX_SYSEX_BYTES } from "../../../src/codec/decoder.ts";
import { MidiError } from "../../../src/message/midi_error.ts";
import { fromAddress, tryToOpen } from "../../os/c_types.ts";
import { spawn } from "../../realtime/host/spawn.ts";
import { Ring } from "../../realtime/shared/ring.ts";
import type { WakeToken } from "../../realtime/shared/system.ts";
import type { Handle } from "../handle.ts";
import type { Library } from "../library.ts";
import { CALLBACK, CALLBACK_THREAD_URL, type CallbackThreadData } from "./thread.ts";

const SYMBOLS = {
  setCallback: {
    name: "rtmidi_in_set_callback",
    parameters: ["pointer", "pointer", "usize"],
    result: "void",
  },
  cancelCallback: { name: "rtmidi_in_cancel_callback", parameters: ["pointer"], result: "void" },
} as const satisfies Deno.ForeignLibraryInterface;

/** Room for 65,536 short messages, or three SysEx of the longest kind. */
const RING_BYTES = 4 * 2 ** 20;
/** For a callback that was just starting or ending. Not every API waits for one. */
const LAST_CALLBACK_MS = 10;

/**
 * Has RtMidi's inputs call back on a thread of their own, which starts with the first input. An
 * input for which that fails keeps RtMidi's queue, and is polled.
 */
export class InputCallbacks {
  readonly ring: SharedArrayBuffer = Ring.allocate(RING_BYTES);
  /** Why inputs no longer work, if so. */
  failure: Error | undefined;
  readonly #rtmidi: Library;
  readonly #library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;
  readonly #wakeToken: WakeToken;
  readonly #numbers = new Map<Handle, number>();
  #lastNumber = 0;
  #thread: Promise<Worker | undefined> | undefined;
  #callback: Deno.UnsafeFnPointer<typeof CALLBACK> | undefined;
  #suspended: Handle[] = [];

  constructor(rtmidi: Library, wakeToken: WakeToken) {
    this.#rtmidi = rtmidi;
    this.#library = tryToOpen(rtmidi.path, SYMBOLS);
    this.#wakeToken = wakeToken;
  }

  /** Call it before the port is opened. */
  async add(handle: Handle): Promise<void> {
    if (handle.direction !== "input" || this.#library === undefined) return;
    if (await (this.#thread ??= this.#start()) === undefined) return;
    this.#numbers.set(handle, ++this.#lastNumber);
    this.#setCallback(handle, this.#lastNumber);
  }

  /** What marks this input's records in the ring, if it calls back. Later inputs have higher ones. */
  numberOf(handle: Handle): number | undefined {
    return this.#numbers.get(handle);
  }

  /** Leaves input in RtMidi's queue. A callback crashes the process once Deno has ended its thread. */
  suspend(): void {
    if (this.#suspended.length > 0 || this.#numbers.size === 0 || this.failure) return;
    this.#suspended = [...this.#numbers.keys()];
    for (const { address } of this.#suspended) {
      this.#library?.symbols.cancelCallback(fromAddress(address));
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LAST_CALLBACK_MS);
    // An empty call returns when those before it have been run.
    this.#callback?.call(0, null, 0n, 0n);
  }

  resume(): void {
    for (const handle of this.#suspended.splice(0)) {
      const number = this.#numbers.get(handle);
      if (number === undefined || this.failure) continue;
      this.#handOverQueue(handle, number);
      this.#setCallback(handle, number);
    }
  }

  async free(handle: Handle): Promise<void> {
    if (this.#numbers.delete(handle)) {
      // Closing the port could wait for ever for a callback that no thread will run.
      if (this.failure) return;
      // RtMidi would free what the callback uses first, and close the port afterwards.
      handle.closePortNow();
      await new Promise((resolve) => setTimeout(resolve, LAST_CALLBACK_MS));
    }
    await handle.free();
  }

  /** Call it when every input has been freed. */
  async close(): Promise<void> {
    const worker = await this.#thread;
    if (worker !== undefined && !this.failure) {
      worker.ref();
      worker.postMessage("close");
      await once(worker, "message");
      await worker.terminate();
    }
    this.#library?.close();
  }

  #setCallback({ address }: Handle, number: number): void {
    const callback = this.#callback?.pointer ?? null;
    this.#library?.symbols.setCallback(fromAddress(address), callback, BigInt(number));
  }

  #handOverQueue({ address }: Handle, number: number): void {
    const bytes = new Uint8Array(2 * DEFAULT_MAX_SYSEX_BYTES);
    for (;;) {
      const size = BigUint64Array.of(BigInt(bytes.length));
      const delta = this.#rtmidi.symbols.getMessage(fromAddress(address), bytes, size);
      // A failure leaves the size alone.
      if (size[0] === 0n || size[0] >= bytes.length) return;
      this.#callback?.call(delta, Deno.UnsafePointer.of(bytes), size[0], BigInt(number));
    }
  }

  async #start(): Promise<Worker | undefined> {
    const data: CallbackThreadData = { ring: this.ring, wakeToken: this.#wakeToken };
    const worker = spawn(CALLBACK_THREAD_URL, data);
    const [address] = await once(worker, "message").catch(() => []);
    if (address === undefined) return void await worker.terminate();
    const pointer = fromAddress(address) as Deno.PointerObject<typeof CALLBACK>;
    this.#callback = new Deno.UnsafeFnPointer(pointer, CALLBACK);
    worker.on("error", (cause: Error) => {
      const text = `The thread for RtMidi's input failed: ${cause.message}`;
      this.failure = new MidiError("backendFailed", text, { cause });
    });
    worker.unref();
    return worker;
  }
}
