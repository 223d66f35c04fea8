import type { InputSink, PortReporter, Reader, ThreadBackend } from "../shared/backend.ts";
import { Arrival, type Shared, Word } from "../shared/layout.ts";
import type { Ring } from "../shared/ring.ts";
import { portReporter, type Post } from "./reporter.ts";
import { InputRoutes } from "./routes.ts";

/** Writes what one input receives into the ring that the host reads. */
class WorkerInput implements InputSink {
  readonly id: number;
  readonly reader: Reader;
  readonly routes = new InputRoutes();
  lastArrival = -Infinity;
  readonly #arrivals: Ring;
  readonly #reporter: PortReporter;
  /** Messages that are missing, and of which the host has not been told. */
  #dropped = 0;

  constructor(id: number, arrivals: Ring, post: Post, open: (sink: InputSink) => Reader) {
    this.id = id;
    this.#arrivals = arrivals;
    this.#reporter = portReporter(post, "input", id);
    this.reader = open(this);
  }

  receive(bytes: Uint8Array, length: number, time: number): void {
    this.lastArrival = time;
    if (!this.tellDropped() || !this.#write(bytes, length, time)) this.#dropped++;
    if (this.routes.pipelines.length > 0) this.routes.receive(bytes.subarray(0, length), time);
  }

  readonly report = (text: string): void => {
    this.#reporter.report(text);
    this.routes.interrupt();
  };

  readonly lost = (text: string): void => {
    this.#reporter.lost(text);
    this.routes.interrupt();
  };

  overflow(dropped: number): void {
    this.#dropped += dropped;
    this.routes.interrupt();
  }

  /** Marks the gap in the stream, as soon as there is room. False while there is none. */
  tellDropped(): boolean {
    if (this.#dropped === 0) return true;
    if (!this.#arrivals.write(Arrival.overflow, this.id, this.#dropped, 0, 0, 0)) return false;
    this.#dropped = 0;
    return true;
  }

  #write(bytes: Uint8Array, length: number, time: number): boolean {
    if (length > 3) {
      const payload = bytes.subarray(0, length);
      return this.#arrivals.write(Arrival.long, this.id, length, 0, time, 0, payload);
    }
    const packed = bytes[0] | bytes[1] << 8 | bytes[2] << 16;
    return this.#arrivals.write(Arrival.short, this.id, length, packed, time, 0);
  }
}

/** The open inputs, as the real-time thread reads them. */
export class WorkerInputs {
  readonly #shared: Shared;
  readonly #backend: ThreadBackend;
  readonly #post: Post;
  #inputs: WorkerInput[] = [];
  #hasPolled = false;
  #toldUpTo = 0;

  constructor(shared: Shared, backend: ThreadBackend, post: Post) {
    this.#shared = shared;
    this.#backend = backend;
    this.#post = post;
  }

  /** Whether an input has to be polled, as nothing wakes the thread for it. */
  get hasPolled(): boolean {
    return this.#hasPolled;
  }

  get lastArrival(): number {
    let last = -Infinity;
    for (const input of this.#inputs) last = Math.max(last, input.lastArrival);
    return last;
  }

  attach(id: number, token: unknown): void {
    const open = (sink: InputSink): Reader => this.#backend.openReader(token, sink);
    this.#set([...this.#inputs, new WorkerInput(id, this.#shared.arrivals, this.#post, open)]);
  }

  get(id: number): WorkerInput | undefined {
    return this.#inputs.find((input) => input.id === id);
  }

  detach(id: number): void {
    this.get(id)?.routes.interrupt();
    this.get(id)?.reader.close?.();
    this.#set(this.#inputs.filter((input) => input.id !== id));
  }

  close(): void {
    for (const { id } of this.#inputs) this.detach(id);
  }

  /** Reads the inputs that are polled, or else the others. Says whether more is waiting. */
  read(now: number, isPolled: boolean): boolean {
    let hasMore = false;
    for (const input of this.#inputs) {
      if (input.reader.isPolled !== isPolled) continue;
      hasMore = input.reader.read(now) || hasMore;
      input.tellDropped();
    }
    this.#tellHost();
    return hasMore;
  }

  #tellHost(): void {
    const { arrivals, control } = this.#shared;
    if (arrivals.written === this.#toldUpTo) return;
    this.#toldUpTo = arrivals.written;
    if (Atomics.exchange(control, Word.inputSignalled, 1) === 0) this.#post("input");
  }

  #set(inputs: WorkerInput[]): void {
    this.#inputs = inputs;
    this.#hasPolled = inputs.some(({ reader }) => reader.isPolled);
  }
}
