import { type Clock, systemClock } from "../../clock/clock.ts";

interface Timer {
  readonly at: number;
  readonly fire: () => void;
}

/** A worker's whole program: it answers each delay when that is over, unless another has come. */
const ALARM = `let timeout;
onmessage = ({ data }) => {
  clearTimeout(timeout);
  timeout = setTimeout(() => postMessage(0), data);
};`;
// Far below the 32 bits that setTimeout takes.
const LONGEST_DELAY_MS = 60_000;

/**
 * The system clock for a page. A browser runs the timers of a hidden tab once a second or less, but
 * not those of a worker. So each timer is set in both, and the first to come fires it.
 */
export class PageClock implements Clock {
  readonly #timers = new Set<Timer>();
  #worker: Worker | undefined;
  #url: string | undefined;
  #alarmAt = Infinity;

  constructor() {
    try {
      this.#url = URL.createObjectURL(new Blob([ALARM], { type: "text/javascript" }));
      this.#worker = new Worker(this.#url);
      this.#worker.onmessage = () => this.#ring();
      this.#worker.onerror = () => this.close();
    } catch {
      // A content security policy refuses the worker either here or with an error event.
      this.close();
    }
  }

  /** Whether its timers keep their time in a hidden tab. */
  get hasWorker(): boolean {
    return this.#worker !== undefined;
  }

  now(): number {
    return systemClock.now();
  }

  setTimer(at: number, callback: () => void): () => void {
    const cancel = (): void => {
      this.#timers.delete(timer);
      cancelOwn();
    };
    const fire = (): void => {
      cancel();
      callback();
    };
    const timer = { at, fire };
    const cancelOwn = systemClock.setTimer(at, fire);
    this.#timers.add(timer);
    this.#setAlarm(at);
    return cancel;
  }

  /** Ends the worker. Timers go on working without it. */
  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    if (this.#url !== undefined) URL.revokeObjectURL(this.#url);
  }

  #setAlarm(at: number): void {
    if (at >= this.#alarmAt) return;
    this.#alarmAt = at;
    this.#worker?.postMessage(Math.min(Math.ceil(at - this.now()), LONGEST_DELAY_MS));
  }

  #ring(): void {
    const now = this.now();
    const due = [...this.#timers].filter(({ at }) => at <= now).sort((a, b) => a.at - b.at);
    try {
      for (const timer of due) if (this.#timers.has(timer)) timer.fire();
    } finally {
      this.#alarmAt = Infinity;
      this.#setAlarm([...this.#timers].reduce((first, { at }) => Math.min(first, at), Infinity));
    }
  }
}
