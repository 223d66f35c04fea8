import type { Worker } from "node:worker_threads";
import { MidiError } from "../../../src/message/midi_error.ts";
import type { HostBackend } from "../shared/backend.ts";
import { askWorkerClock } from "../shared/handshake.ts";
import {
  allocateBuffers,
  Command,
  type Notice,
  type Request,
  Shared,
  type ThreadData,
  Word,
} from "../shared/layout.ts";
import type { Waker, WakeToken } from "../shared/system.ts";
import { spawnAndWatch } from "./spawn.ts";

/** How long the worker may give no sign of life, counted only while the host itself runs. */
const SILENCE_MS = 5000;
const NAP_MS = 0.2;

/** What the worker has to say about ports, and about itself. */
export interface ThreadListener {
  notice(notice: Notice): void;
  /** `hasEnded` is false for a thread that hangs, and so may still be inside the backend. */
  died(error: Error, hasEnded: boolean): void;
}

/** The script's side of the real-time thread: commands, replies, and whether it lives. */
export class RealTimeThread {
  readonly shared: Shared;
  listener: ThreadListener | undefined;
  readonly #worker: Worker;
  readonly #waker: Waker;
  readonly #backendName: string;
  readonly #replies = new Map<number, (value: number) => void>();
  #lastRequest = 0;
  #lastBeat = 0;
  #silence = 0;
  #isSending = false;
  #isWanted = false;
  #holdsProcess = true;
  /** Why it takes no more commands. */
  #end: Error | undefined;

  private constructor(worker: Worker, shared: Shared, waker: Waker, backendName: string) {
    this.#worker = worker;
    this.#waker = waker;
    this.#backendName = backendName;
    this.shared = shared;
    worker.on("message", (notice: Notice) => this.#hear(notice));
    worker.on("error", (cause: Error) => this.#die(`failed: ${cause.message}`, true, cause));
    worker.on("exit", () => this.#die("has ended", true));
    this.#updateHold();
  }

  static async start(
    backend: HostBackend,
    wakeToken: WakeToken,
    waker: Waker,
  ): Promise<RealTimeThread> {
    const buffers = allocateBuffers();
    const data: ThreadData = { buffers, wakeToken, settings: backend.threadSettings };
    const { worker, ready } = spawnAndWatch(backend.threadUrl, data);
    const shared = new Shared(buffers);
    shared.commands.prefault();
    shared.arrivals.prefault();
    try {
      await ready;
      askWorkerClock(shared);
    } catch (cause) {
      await worker.terminate();
      const { message } = cause as Error;
      const flag = /--allow-[a-z]+/.exec(message)?.[0];
      throw new MidiError(
        flag === undefined ? "backendUnavailable" : "permissionDenied",
        flag === undefined
          ? `Cannot start the real-time thread: ${message}`
          : `Cannot start the real-time thread without permission: run with ${flag}`,
        { cause },
      );
    }
    return new RealTimeThread(worker, shared, waker, backend.name);
  }

  /** Why it takes no more commands, if so. */
  get end(): Error | undefined {
    return this.#end;
  }

  /** Writes a command, and blocks while the ring is full. False if the thread is over. */
  write(
    kind: number,
    port: number,
    word: number,
    packed = 0,
    time = 0,
    duration = 0,
    payload?: Uint8Array,
  ): boolean {
    const { commands } = this.shared;
    while (this.#end === undefined) {
      if (commands.write(kind, port, word, packed, time, duration, payload)) {
        this.#waker.wake();
        this.#isSending = true;
        this.#updateHold();
        return true;
      }
      this.#nap(Atomics.load(this.shared.control, Word.acknowledged));
    }
    return false;
  }

  /** Resolves with the worker's answer, or with 0 once the thread is over. */
  ask(request: Request): Promise<number> {
    return new Promise((resolve) => {
      this.#replies.set(this.#lastRequest + 1, resolve);
      if (!this.#writeRequest(request, false)) this.#settleAll();
    });
  }

  /** Blocks for the worker's answer, which is 0 once the thread is over. */
  command(request: Request): number {
    const { control } = this.shared;
    this.#writeRequest(request, true);
    while (this.#end === undefined) {
      const acknowledged = Atomics.load(control, Word.acknowledged);
      if (acknowledged === this.#lastRequest) return Atomics.load(control, Word.answer);
      this.#nap(acknowledged);
    }
    return 0;
  }

  /** Keeps the process alive, or leaves that to what is still to be sent. */
  keepAlive(isWanted: boolean): void {
    this.#isWanted = isWanted;
    this.#updateHold();
  }

  /** Checks for a sign of life, `ms` after the last check. */
  watch(ms: number): void {
    const { control } = this.shared;
    const beat = Atomics.load(control, Word.heartbeat);
    this.#silence = beat === this.#lastBeat ? this.#silence + ms : 0;
    this.#lastBeat = beat;
    if (this.#silence > SILENCE_MS) {
      this.#die(`hangs in ${this.#backendName}`, false);
    }
  }

  /** Makes the worker leave the backend for good. False if it may still be in there. */
  stopNow(): boolean {
    if (this.#end === undefined) this.command({ op: "stop" });
    const hasStopped = this.#end === undefined;
    this.#end ??= new MidiError("portClosed", "The real-time thread has been stopped");
    this.#settleAll();
    return hasStopped;
  }

  async terminate(): Promise<void> {
    this.#worker.ref();
    await this.#worker.terminate();
  }

  /** Frees what wakes the thread, once no thread of the backend can use it any more. */
  close(): void {
    this.#waker.close();
  }

  #writeRequest(request: Request, isBlocking: boolean): boolean {
    const json = new TextEncoder().encode(JSON.stringify(request));
    return this.write(Command.request, 0, ++this.#lastRequest, Number(isBlocking), 0, 0, json);
  }

  #nap(acknowledged: number): void {
    const start = performance.now();
    Atomics.wait(this.shared.control, Word.acknowledged, acknowledged, NAP_MS);
    // Time that the whole process spent suspended does not count against the worker.
    this.watch(Math.min(performance.now() - start, 20));
  }

  #hear(notice: Notice): void {
    if (notice === "input") return this.listener?.notice(notice);
    if (notice.kind === "idle") {
      if (notice.commandsRead === this.shared.commands.written) this.#isSending = false;
    } else if (notice.kind === "reply") {
      this.#replies.get(notice.id)?.(notice.value);
      this.#replies.delete(notice.id);
    } else {
      return this.listener?.notice(notice);
    }
    this.#updateHold();
  }

  #updateHold(): void {
    const holds = this.#end === undefined &&
      (this.#isSending || this.#isWanted || this.#replies.size > 0);
    if (holds === this.#holdsProcess) return;
    this.#holdsProcess = holds;
    if (holds) this.#worker.ref();
    else this.#worker.unref();
  }

  #die(what: string, hasEnded: boolean, cause?: Error): void {
    if (this.#end !== undefined) return;
    const error = this.#end = new MidiError("backendFailed", `The real-time thread ${what}`, {
      cause,
    });
    // A call of the user's may be under way, and must end before ports start to close. Waiting
    // calls are rejected with the loss first, so that they do not see the empty replies.
    queueMicrotask(() => {
      this.listener?.died(error, hasEnded);
      this.#settleAll();
    });
  }

  #settleAll(): void {
    for (const resolve of this.#replies.values()) resolve(0);
    this.#replies.clear();
    this.#updateHold();
  }
}
