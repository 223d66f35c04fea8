import { clearImmediate, setImmediate } from "node:timers";
import type { InputConnection, InputLink, PortLink } from "../../../src/port/driver.ts";
import type { LinkSetup } from "../../../src/route/link.ts";
import type { RealTimeThread } from "./thread.ts";
import { Arrival, nextId, Word } from "../shared/layout.ts";

/** A flood must leave timers and `for await` loops their turn. */
const MAX_RECORDS_A_TURN = 2048;

/** An open input, and the number by which the real-time thread knows it. */
export interface NativeInput extends InputConnection {
  readonly id: number;
}

/** Hands what the real-time thread has received to the inputs that it is for. */
export class HostInputs {
  readonly links = new Map<number, InputLink>();
  readonly #thread: RealTimeThread;
  readonly #routes: ReadonlyMap<number, LinkSetup>;
  readonly #short = new Uint8Array(4);
  readonly #shortWord = new Int32Array(this.#short.buffer);
  readonly #shorts = [0, 1, 2, 3].map((length) => this.#short.subarray(0, length));
  #lastId = 0;
  #nextTurn: ReturnType<typeof setImmediate> | undefined;
  #isReading = false;

  constructor(thread: RealTimeThread, routes: ReadonlyMap<number, LinkSetup>) {
    this.#routes = routes;
    this.#thread = thread;
  }

  /** Starts to read an input. Closing it calls `free` once the thread has stopped reading. */
  async attach(token: unknown, link: InputLink, free: () => Promise<void>): Promise<NativeInput> {
    const input = this.#lastId = nextId(this.#lastId, this.links);
    this.links.set(input, link);
    await this.#thread.ask({ op: "attachInput", input, token });
    return {
      id: input,
      flush: () => this.#read(Infinity),
      close: async () => {
        this.links.delete(input);
        await this.#thread.ask({ op: "detachInput", input });
        await free();
      },
    };
  }

  /** Tells of a loss by way of the real-time thread, so that its routes hear of it too. */
  overflowed(link: PortLink, dropped: number): void {
    for (const [input, each] of this.links) {
      if (each === link) void this.#thread.ask({ op: "inputOverflowed", input, dropped });
    }
  }

  /** Answers the worker's notice. The worker posts no other until the signal has been cleared. */
  readonly takeTurn = (): void => {
    const { arrivals, control } = this.#thread.shared;
    this.#read(this.links.size > 0 ? MAX_RECORDS_A_TURN : Infinity);
    Atomics.store(control, Word.inputSignalled, 0);
    if (!arrivals.isEmpty && Atomics.exchange(control, Word.inputSignalled, 1) === 0) {
      this.#nextTurn = setImmediate(this.takeTurn);
    }
  };

  close(): void {
    clearImmediate(this.#nextTurn);
  }

  #read(maxRecords: number): void {
    if (this.#isReading) return;
    this.#isReading = true;
    const { arrivals } = this.#thread.shared;
    const end = arrivals.written;
    const now = performance.now();
    try {
      for (let count = 0, record; count < maxRecords && (record = arrivals.read(end)); count++) {
        if (record.kind === Arrival.toMap) {
          const { port, payload, packed, word } = record;
          this.#routes.get(port)?.toMap(payload ?? packed, word, record.time);
          continue;
        }
        const link = this.links.get(record.port);
        // The two clocks agree to a microsecond, which must not put a message in the future.
        const time = Math.min(record.time, now);
        this.#shortWord[0] = record.packed;
        if (record.kind === Arrival.overflow) link?.overflow(record.word);
        else link?.receive(record.payload ?? this.#shorts[record.word], time);
      }
    } finally {
      this.#isReading = false;
    }
  }
}
