import type { Wire } from "../message/packed.ts";
import { Fifo } from "../schedule/fifo.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { Alarm } from "./alarm.ts";
import type { Pass } from "./source.ts";

/** The longest way round a loop that is noticed. */
const ROUND_TRIP_MS = 50;
/** This many repeats in a row, within this time, are faster and more even than any playing. */
const [SUSPECT_REPEATS, SUSPECT_MS] = [128, 2000];
const RESUMED_REPEATS = 2;
/** A loop falls silent during each of these pauses, and starts again after it. */
const PAUSES_MS = [100, 300];
const TIMING_CLOCK = 0xf8;
const MAX_RECENT = 1024;
/** A clock repeats by nature, so it counts only when its pulses come closer than this. */
const CLOCK_GAP_MS = 2;
/** More than any port carries. A loop that multiplies its messages gets here in no time. */
const MAX_A_SECOND = 2 ** 17;
const MAX_DROP_MS = 1000;

interface Held {
  readonly wire: Wire;
  readonly source: number;
  readonly time: number;
}

/**
 * Breaks a feedback loop. A stream that repeats itself exactly may also come from a sensor, so the
 * guard tests it: it holds the messages back for a moment, and only a loop falls silent then.
 */
export class FeedbackGuard {
  readonly #pass: Pass;
  readonly #onLoop: () => void;
  readonly #timers: TimerQueue;
  readonly #alarm: Alarm;
  /** The messages that have not been repeated yet, oldest first, as hash and time. */
  readonly #hashes = new Fifo<number>();
  readonly #times = new Fifo<number>();
  readonly #held = new Fifo<Held>();
  #phase: "passing" | "pausing" | "dropping" = "passing";
  #phaseStart = 0;
  /** How many pauses in a row have silenced the stream. */
  #silences = 0;
  #repeats = 0;
  #repeatsSince = 0;
  /** Set for a stream that a pause did not silence, until it stops repeating. */
  #isGenuine = false;
  #lastTime = -Infinity;
  #lastPulse = -Infinity;
  #count = 0;
  #countSince = -Infinity;

  constructor(timers: TimerQueue, pass: Pass, onLoop: () => void) {
    this.#timers = timers;
    this.#pass = pass;
    this.#onLoop = onLoop;
    this.#alarm = new Alarm(timers, () => this.#resume(this.#silences + 1));
  }

  readonly feed: Pass = (wire, source, time) => {
    const now = this.#timers.clock.now();
    const gap = now - this.#lastTime;
    this.#lastTime = now;
    if (this.#phase === "dropping") {
      if (gap < ROUND_TRIP_MS && now < this.#phaseStart + MAX_DROP_MS) return;
      this.#phase = "passing";
    }
    if (this.#isFlood(now)) return this.#breakLoop(now);
    if (this.#isSteadyClock(wire, now)) return this.#pass(wire, source, time);
    const isRepeat = this.#isRepeat(hashOf(wire), now);
    if (this.#phase === "pausing") {
      this.#held.push({ wire, source, time });
      this.#isGenuine = isRepeat && now > this.#phaseStart + ROUND_TRIP_MS;
      if (!isRepeat || this.#isGenuine) this.#resume(0);
    } else if (!this.#isSuspect(isRepeat, now)) {
      this.#pass(wire, source, time);
    } else if (this.#silences === PAUSES_MS.length) {
      this.#breakLoop(now);
    } else {
      [this.#phase, this.#phaseStart] = ["pausing", now];
      this.#held.push({ wire, source, time });
      this.#alarm.set(now + PAUSES_MS[this.#silences]);
    }
  };

  /** Drops what is held back. */
  clear(): void {
    this.#alarm.cancel();
    this.#held.takeAll();
    if (this.#phase === "pausing") this.#phase = "passing";
    this.#silences = this.#repeats = 0;
  }

  #isSteadyClock(wire: Wire, now: number): boolean {
    if (wire !== TIMING_CLOCK) return false;
    const gap = now - this.#lastPulse;
    this.#lastPulse = now;
    return gap >= CLOCK_GAP_MS && this.#silences === 0;
  }

  #isFlood(now: number): boolean {
    if (now >= this.#countSince + 1000) [this.#count, this.#countSince] = [0, now];
    return ++this.#count > MAX_A_SECOND;
  }

  /** In a loop each message equals the oldest that has not been repeated yet. */
  #isRepeat(hash: number, now: number): boolean {
    const isStale = this.#phase !== "pausing" && now > (this.#times.at(0) ?? now) + ROUND_TRIP_MS;
    if (isStale || this.#hashes.length >= MAX_RECENT) {
      while (this.#hashes.shift() !== undefined) this.#times.shift();
    }
    const isRepeat = this.#hashes.at(0) === hash;
    if (isRepeat) {
      this.#hashes.shift();
      this.#times.shift();
    }
    this.#hashes.push(hash);
    this.#times.push(now);
    return isRepeat;
  }

  #isSuspect(isRepeat: boolean, now: number): boolean {
    if (!isRepeat) [this.#silences, this.#isGenuine] = [0, false];
    if (!isRepeat || now > this.#repeatsSince + SUSPECT_MS) {
      [this.#repeats, this.#repeatsSince] = [0, now];
    }
    const needed = this.#silences > 0 ? RESUMED_REPEATS : SUSPECT_REPEATS;
    return isRepeat && !this.#isGenuine && ++this.#repeats >= needed;
  }

  #resume(silences: number): void {
    const now = this.#timers.clock.now();
    this.#alarm.cancel();
    [this.#phase, this.#silences] = ["passing", silences];
    [this.#repeats, this.#repeatsSince] = [0, now];
    // What was held back leaves now, so that is when its repeat can be expected from.
    for (let left = this.#times.length; left > 0; left--) {
      this.#times.shift();
      this.#times.push(now);
    }
    for (let held; this.#phase === "passing" && (held = this.#held.shift());) {
      this.#pass(held.wire, held.source, held.time);
    }
  }

  #breakLoop(now: number): void {
    this.clear();
    [this.#phase, this.#phaseStart, this.#count] = ["dropping", now, 0];
    this.#onLoop();
  }
}

function hashOf(wire: Wire): number {
  if (typeof wire === "number") return wire;
  return wire.reduce((hash, byte) => hash * 31 + byte & 0xffffff, 0) | 0x1000000;
}
