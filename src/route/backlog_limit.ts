import { type Wire, wireLength } from "../message/packed.ts";
import { Fifo } from "../schedule/fifo.ts";
import { isWaiting } from "../schedule/job.ts";
import { isDataEntry, type Sender } from "../schedule/merger.ts";
import type { Task } from "../schedule/task.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { Alarm } from "./alarm.ts";

/** Eight seconds of a 5-pin cable. */
export const MAX_BEHIND = 8192;
const MAX_BYTES_BEHIND = 4 * 2 ** 20;
/** A burst may also wait for its turn among the timers, which says nothing about the output. */
const BURST_FACTOR = 16;
const RETRY_MS = 10;

/** The queue of a route's output. */
export interface RouteQueue {
  /** Adds a message, to leave at once. */
  submit(wire: Wire, sender: Sender): Task;
  /** Whether the output's pace is holding messages up. */
  isBehind(): boolean;
}

/** Bounds what one route has waiting in a slow output. */
export class BacklogLimit {
  readonly #queue: RouteQueue;
  readonly #timers: TimerQueue;
  readonly #alarm: Alarm;
  readonly #tasks = new Fifo<Task>();
  readonly #lengths = new Fifo<number>();
  /** The last dropped value of each control, in order, to be sent when the output has caught up. */
  readonly #lastValues = new Map<number, () => void>();
  #bytes = 0;
  #isOver = false;

  constructor(timers: TimerQueue, queue: RouteQueue) {
    this.#timers = timers;
    this.#queue = queue;
    this.#alarm = new Alarm(timers, () => {
      if (!this.hasRoom()) this.#alarm.set(timers.clock.now() + RETRY_MS);
    });
  }

  /** False from when the limit is reached until half of the backlog has left. */
  hasRoom(): boolean {
    while (this.#tasks.length > 0 && !isWaiting(this.#tasks.at(0) as Task)) {
      this.#tasks.shift();
      this.#bytes -= this.#lengths.shift() as number;
    }
    const share = Math.max(this.#tasks.length / MAX_BEHIND, this.#bytes / MAX_BYTES_BEHIND);
    const wasOver = this.#isOver;
    this.#isOver = share >= (wasOver ? 0.5 : this.#queue.isBehind() ? 1 : BURST_FACTOR);
    if (this.#isOver && !wasOver) this.#alarm.set(this.#timers.clock.now() + RETRY_MS);
    if (!this.#isOver && wasOver) this.#sendLastValues();
    return !this.#isOver;
  }

  /** Sends whether there is room or not. */
  submit(wire: Wire, sender: Sender): void {
    const key = controlKey(wire, 0);
    if (key !== undefined && this.#lastValues.size > 0) this.#forget(key);
    const task = this.#queue.submit(wire, sender);
    if (!isWaiting(task)) return;
    this.#tasks.push(task);
    this.#lengths.push(wireLength(wire));
    this.#bytes += wireLength(wire);
  }

  /** Takes note of a message that found no room. If it is a control's last, `send` is called later. */
  drop(wire: Wire, source: number, send: () => void): void {
    const key = controlKey(wire, source & 0x0f);
    if (key === undefined) return;
    this.#lastValues.delete(key);
    this.#lastValues.set(key, send);
  }

  clear(): void {
    this.#lastValues.clear();
    this.#isOver = false;
    this.#alarm.cancel();
  }

  /** A pedal or bend that has been released since must not get an older value. */
  #forget(key: number): void {
    for (let nibble = 0; nibble < 16; nibble++) this.#lastValues.delete(key | nibble << 16);
  }

  #sendLastValues(): void {
    this.#alarm.cancel();
    const sends = [...this.#lastValues.values()];
    this.#lastValues.clear();
    for (const send of sends) send();
  }
}

/** The same number for all values of one control, if only the last of them matters. */
function controlKey(wire: Wire, fromNibble: number): number | undefined {
  if (typeof wire !== "number" || (wire & 0xf0) < 0xb0 || (wire & 0xf0) === 0xf0) return undefined;
  if ((wire & 0xf0) !== 0xb0) return wire & 0xff | fromNibble << 16;
  return isDataEntry(wire >> 8 & 0x7f) ? undefined : wire & 0x7fff | fromNibble << 16;
}
