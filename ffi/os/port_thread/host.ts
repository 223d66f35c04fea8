// A call into a WinMM driver can block for seconds, or for ever when its device is unplugged. So
// each open port has a thread for such calls, which can be abandoned.
import type { Worker } from "node:worker_threads";
import { MidiError } from "../../../src/message/midi_error.ts";
import { spawn } from "../../realtime/host/spawn.ts";
import { type PortNotice, type PortThreadData, State } from "./worker.ts";

const OPEN_MS = 15_000;
const CLOSE_MS = 3000;
const CLOSE_AT_EXIT_MS = 1000;

/** Waits for a promise, but no longer than `ms`. */
async function waitAtMost(ms: number, promise: Promise<unknown>): Promise<void> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  await Promise.race([promise, new Promise((resolve) => timer = setTimeout(resolve, ms))]);
  clearTimeout(timer);
}

/** The script's side of a port's thread, whose module calls `runPortThread`. */
export class PortThread<Opened> {
  readonly #worker: Worker;
  readonly #state = new Int32Array(new SharedArrayBuffer(8));
  readonly #started = Promise.withResolvers<void>();
  readonly #answered = Promise.withResolvers<void>();
  readonly #ended = Promise.withResolvers<void>();
  #opened: Opened | undefined;
  #failure: Error | undefined;

  constructor(url: string, settings: unknown) {
    const data: PortThreadData = { state: this.#state, settings };
    const worker = this.#worker = spawn(url, data);
    worker.on("message", (notice: PortNotice<Opened>) => this.#hear(notice));
    worker.on("error", (cause: Error) => {
      const text = `its thread failed: ${cause.message}`;
      this.#end(new MidiError("backendFailed", text, { cause }));
    });
  }

  /** Whether the thread has left the driver for good, as it does by itself when the device goes. */
  get hasEnded(): boolean {
    return Atomics.load(this.#state, State.hasEnded) === 1;
  }

  /** Resolves with what the thread says of the port that it has opened. */
  async opened(): Promise<Opened> {
    await this.#started.promise;
    await waitAtMost(OPEN_MS, this.#answered.promise);
    // The timer also fires first after the script was blocked, with the answer still unread.
    await waitAtMost(100, this.#answered.promise);
    this.#worker.unref();
    if (this.#opened !== undefined) return this.#opened;
    Atomics.store(this.#state, State.isStopping, 1);
    await this.#dismiss();
    throw this.#failure ?? new MidiError("portRefused", "the driver does not answer");
  }

  post(message: unknown): void {
    this.#worker.postMessage(message);
  }

  /** Has the thread close its port. False if it hangs in the driver, where it is then left. */
  async stop(wake: () => void): Promise<boolean> {
    this.#askToStop(wake);
    await waitAtMost(CLOSE_MS, this.#ended.promise);
    return await this.#dismiss();
  }

  /** As `stop`, but blocking, for a process that is ending. */
  stopNow(wake: () => void): void {
    this.#askToStop(wake);
    Atomics.wait(this.#state, State.hasEnded, 0, CLOSE_AT_EXIT_MS);
  }

  #askToStop(wake: () => void): void {
    Atomics.store(this.#state, State.isStopping, 1);
    if (!this.hasEnded) wake();
  }

  /** Ends the thread. If it is still in the driver, gives false and does so when it comes out. */
  async #dismiss(): Promise<boolean> {
    if (!this.hasEnded) {
      void this.#ended.promise.then(() => this.#worker.terminate());
      return false;
    }
    this.#worker.ref();
    await this.#worker.terminate();
    return true;
  }

  #hear(notice: PortNotice<Opened>): void {
    if (notice.kind === "started") return this.#started.resolve();
    if (notice.kind === "ended") {
      return this.#end(notice.error && new MidiError(notice.error.code, notice.error.message));
    }
    this.#opened = notice.port;
    this.#answered.resolve();
  }

  #end(failure: Error | undefined): void {
    this.#failure ??= failure;
    Atomics.store(this.#state, State.hasEnded, 1);
    for (const step of [this.#started, this.#answered, this.#ended]) step.resolve();
  }
}

/** The error for a port whose thread was abandoned. */
export function stillOpen(direction: string): MidiError {
  const text = `Cannot close an ${direction} as WinMM hangs: it stays open until exit`;
  return new MidiError("portBusy", text);
}
