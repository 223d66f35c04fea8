import type { Clock } from "../clock/clock.ts";
import { VirtualClock } from "../clock/virtual_clock.ts";
import { Controller } from "../message/names.ts";
import { type Wire, wireBytes } from "../message/packed.ts";
import { isRelease, keyOf } from "../schedule/keys.ts";
import type { OutputConnection } from "./driver.ts";

/** Messages that go to the backend in one call. */
interface Batch {
  /** The time that was asked for. */
  readonly wanted: number;
  readonly time: number;
  readonly bytes: number[];
}

/** A message that had to wait. What is sent later, for its time or after, waits with it. */
interface Delay {
  readonly from: number;
  readonly until: number;
}

// A backend's timer may fire this late, and a message that it gets meanwhile would leave first.
const LATE_MS = 5;
// A backend need not keep the order of calls with equal times, and Chromium does not. So messages
// closer than this share a call, and calls are at least this far apart.
const SPACING_MS = 0.1;
// An error listener that sends, such as one that calls panic(), would otherwise loop for ever.
const MAX_FAILURES_REPORTED = 1000;

const SYSTEM_RESET = 0xff;

// The groups within which order matters. Each key is a group too, under its `keyOf`.
const ANYTHING = -1;
const SYSEX = -2;
const SYSTEM = -3;
const wholeChannel = (wire: number): number => wire & 0x0f;
const controlsOf = (wire: number): number => 0x10 | wire & 0x0f;

/** The groups that a message belongs to, and those whose messages it must not pass. */
function groupsOf(wire: Wire): { joins: number[]; follows: number[] } {
  if (typeof wire !== "number") return { joins: [SYSEX], follows: [ANYTHING] };
  if (wire === SYSTEM_RESET) return { joins: [SYSTEM], follows: [ANYTHING] };
  if ((wire & 0xf0) === 0xf0) return { joins: [SYSTEM], follows: [SYSTEM, SYSEX] };
  if ((wire & 0xe0) === 0x80) {
    return { joins: [keyOf(wire), wholeChannel(wire)], follows: [keyOf(wire)] };
  }
  const isMode = (wire & 0xf0) === 0xb0 && (wire >> 8 & 0x7f) >= Controller.allSoundOff;
  return {
    joins: [controlsOf(wire), wholeChannel(wire)],
    follows: [isMode ? wholeChannel(wire) : controlsOf(wire), SYSEX],
  };
}

/**
 * Gives messages to a backend that holds them until their time and cannot give them back. A message
 * passes those that are held, so that live playing has no delay, unless the order matters: a note's
 * end never passes its start, nor a stop the pulses before it.
 */
export class TimedWriter {
  readonly #connection: OutputConnection;
  readonly #clock: Clock;
  readonly #report: (error: unknown) => void;
  /** The latest time that was given in each group. */
  readonly #latest = new Map<number, number>();
  /** The times of the calls that the backend holds, in order. */
  readonly #held: number[] = [];
  readonly #lateMs: number;
  #delays: Delay[] = [];
  #batch: Batch | undefined;
  #failuresInARow = 0;

  constructor(connection: OutputConnection, clock: Clock, report: (error: unknown) => void) {
    this.#connection = connection;
    this.#clock = clock;
    this.#report = report;
    this.#lateMs = clock instanceof VirtualClock ? 0 : LATE_MS;
  }

  /** When all that was written will have left. */
  get lastTime(): number {
    return this.#latest.get(ANYTHING) ?? -Infinity;
  }

  write(wire: Wire, time: number): void {
    const now = this.#clock.now();
    const isDue = time <= now;
    if (isDue && this.lastTime + this.#lateMs <= now) return this.#writeNow(wire);
    const { joins, follows } = groupsOf(wire);
    const after = Math.max(...follows.map(this.#latestOf));
    const wanted = Math.max(time, now);
    let earliest = Math.max(this.#afterDelays(wanted), after);
    // A release that passed a late start would leave the note on for good.
    if (isDue && isRelease(wire)) {
      earliest = Math.max(earliest, Math.min(after, now) + this.#lateMs);
    }
    if (earliest <= now) return this.#writeNow(wire);
    const given = this.#writeLater(wire, earliest, now);
    if (earliest > wanted) this.#addDelay({ from: wanted, until: given }, now);
    for (const group of [ANYTHING, ...joins]) {
      this.#latest.set(group, Math.max(given, this.#latestOf(group)));
    }
  }

  readonly flush = (): void => {
    const batch = this.#batch;
    if (batch === undefined) return;
    this.#batch = undefined;
    this.#attempt(() => this.#connection.writeAt?.(Uint8Array.from(batch.bytes), batch.time));
  };

  /** The connection is about to be closed, and must get no more. */
  stop(): void {
    this.#batch = undefined;
  }

  readonly #latestOf = (group: number): number => this.#latest.get(group) ?? -Infinity;

  #afterDelays(wanted: number): number {
    let time = wanted;
    for (const { from, until } of this.#delays) if (from <= wanted) time = Math.max(time, until);
    return time;
  }

  /** Keeps only the delays that can still hold a message back longer than the new one does. */
  #addDelay(delay: Delay, now: number): void {
    this.#delays = this.#delays.filter(({ from, until }) =>
      until > now && (until > delay.until || Math.max(from, now) < delay.from)
    );
    this.#delays.push(delay);
  }

  #writeNow(wire: Wire): void {
    this.flush();
    this.#attempt(() => this.#connection.write(wireBytes(wire)));
  }

  /** Gives the time that the message got. */
  #writeLater(wire: Wire, wanted: number, now: number): number {
    const batch = this.#batch;
    // A SysEx goes alone, as a backend may refuse it.
    const isShort = typeof wire === "number";
    if (isShort && batch && wanted >= batch.wanted && wanted < batch.time + SPACING_MS) {
      batch.bytes.push(...wireBytes(wire));
      return batch.time;
    }
    this.flush();
    const time = this.#takeFreeTime(wanted, now);
    if (isShort) {
      this.#batch = { wanted, time, bytes: [...wireBytes(wire)] };
      queueMicrotask(this.flush);
    } else {
      this.#attempt(() => this.#connection.writeAt?.(wire, time));
    }
    return time;
  }

  #takeFreeTime(wanted: number, now: number): number {
    const held = this.#held;
    while (held[0] <= now) held.shift();
    let time = wanted;
    let index = held.findLastIndex((other) => other <= wanted - SPACING_MS) + 1;
    while (held[index] < time + SPACING_MS) time = held[index++] + SPACING_MS;
    held.splice(index, 0, time);
    return time;
  }

  #attempt(write: () => void | Promise<void>): void {
    try {
      const result = write();
      if (result instanceof Promise) result.then(() => this.#failuresInARow = 0, this.#failed);
      else this.#failuresInARow = 0;
    } catch (error) {
      this.#failed(error);
    }
  }

  readonly #failed = (error: unknown): void => {
    if (++this.#failuresInARow <= MAX_FAILURES_REPORTED) this.#report(error);
  };
}
