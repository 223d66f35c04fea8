import type { Clock } from "../../clock/clock.ts";
import { MidiError } from "../../message/midi_error.ts";
import { PASSIVE } from "../../port/emitter.ts";
import type { Output } from "../../port/ports.ts";
import { MidiSystem } from "../../system/midi_system.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type { WebMidiDriver } from "./driver.ts";
import { PageClock } from "./page_clock.ts";

interface Page extends Partial<EventTarget> {
  readonly document?: EventTarget & { readonly hidden: boolean };
}

/** How long after its time a message is taken to have left the browser. */
const SETTLE_MS = 10;

/** A system that follows the life of its page: no note outlasts the page. */
export class PageSystem extends MidiSystem {
  readonly #driver: WebMidiDriver;
  readonly #outputs = new Set<Output>();
  readonly #listening = new AbortController();
  #hasWarned = false;

  constructor(driver: WebMidiDriver, clock: Clock) {
    super(driver, { clock });
    this.#driver = driver;
    const page = globalThis as Page;
    const { signal } = this.#listening;
    page.addEventListener?.("pagehide", () => this.#endNotes(), { signal });
    page.document?.addEventListener("freeze", () => this.#endNotes(), { signal });
    page.document?.addEventListener("visibilitychange", () => {
      if (page.document?.hidden) this.#warnIfThrottled();
    }, { signal });
  }

  override async openOutput(...args: Parameters<MidiSystem["openOutput"]>): Promise<Output> {
    const output = await super.openOutput(...args);
    if (output.state === "closed") return output;
    this.#outputs.add(output);
    // An output that is closing plays on until its queue is empty.
    output.on("close", () => output.close().then(() => this.#outputs.delete(output)), PASSIVE);
    return output;
  }

  override close(): Promise<void> {
    return super.close().finally(() => {
      this.#listening.abort();
      if (this.clock instanceof PageClock) this.clock.close();
    });
  }

  #endNotes(): void {
    for (const output of this.#outputs) {
      try {
        output.clear();
      } catch (error) {
        const hasClosed = error instanceof MidiError && error.code.startsWith("port");
        if (!hasClosed) runnerOf(this.scheduler).report(error);
      }
    }
    // By then the outputs have handed over the note ends.
    if (this.clock instanceof PageClock) queueMicrotask(() => this.#waitForBrowser());
  }

  /** The browser drops the messages that it holds for a page that has gone, note ends included. */
  #waitForBrowser(): void {
    const latest = this.clock.now() + 2 * this.#driver.aheadMs;
    const end = Math.min(this.#driver.lastTime + SETTLE_MS, latest);
    // No timer runs after pagehide, so this is the only way to wait.
    while (this.clock.now() < end);
  }

  #warnIfThrottled(): void {
    const { clock } = this;
    if (this.#hasWarned || this.#outputs.size === 0) return;
    if (!(clock instanceof PageClock) || clock.hasWorker) return;
    this.#hasWarned = true;
    runnerOf(this.scheduler).report(
      new MidiError(
        "permissionDenied",
        "Cannot keep time in a hidden tab as the page may not start a worker: " +
          "add blob: to worker-src in its Content-Security-Policy",
      ),
    );
  }
}
