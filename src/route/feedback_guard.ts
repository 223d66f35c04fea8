import type { Wire } from "../message/packed.ts";
import { Fifo } from "../schedule/fifo.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { Alarm } from "./alarm.ts";
import { NO_MESSAGE, type Pass } from "./source.ts";

/** The longest way from the output back to the input that is noticed. */
const ROUND_TRIP_MS = 50;
/** This many returns in a row, within this time, are faster and more even than any playing. */
const [FAST_RETURNS, FAST_MS] = [128, 2000];
/** Only a machine repeats itself this often in a row, at any pace. */
const SLOW_RETURNS = 512;
/** A loop falls silent during each of these pauses, and starts again after it. */
const PAUSES_MS = [100, 300];
/** Someone may be playing into the loop, so a stream that falls to this share counts as silent. */
const SILENT_SHARE = 1 / 4;
const MAX_AWAITED = 16_384;
const TIMING_CLOCK = 0xf8;
/** A clock repeats by nature, so it counts only from 500 bpm on, beyond a burst of pulses. */
const [PULSE_MS, PULSE_BURST, FAST_CLOCK_MS] = [5, 64, 1000];
/** More than any instrument sends. A loop that multiplies its messages gets here in no time. */
const MAX_A_SECOND = 2 ** 17;
const MAX_DROP_MS = 1000;

/**
 * Breaks a feedback loop. In a loop, every message that leaves the route arrives again, in order.
 * A sensor that repeats its value looks the same, so the guard tests it: it pauses the output, and
 * only a loop falls silent then and starts again afterwards.
 */
export class FeedbackGuard {
  readonly #pass: Pass;
  readonly #onLoop: () => void;
  readonly #timers: TimerQueue;
  readonly #alarm: Alarm;
  /** The messages that have left and not returned, oldest first, as hash and time. */
  readonly #hashes = new Fifo<number>();
  readonly #times = new Fifo<number>();
  readonly #held = new Fifo<Parameters<Pass>>();
  readonly #heldHashes = new Set<number>();
  /** From `"suspecting"`, the next message that would leave begins a pause. */
  #phase: "passing" | "suspecting" | "pausing" | "dropping" = "passing";
  #phaseStart = 0;
  /** Returns in a row: all of them, and those since a time that is at most `FAST_MS` ago. */
  #returns = 0;
  #recentReturns = 0;
  #recentSince = 0;
  #slowReturns = SLOW_RETURNS;
  /** Returns a millisecond: of the stream under test, and of one that a pause did not silence. */
  #testedRate = 0;
  #genuineRate = 0;
  /** How many pauses in a row have silenced the stream, and how many returns must follow the last. */
  #silences = 0;
  #returnsDue = 0;
  /** How many more late arrivals this pause allows before it counts as not silent. */
  #lateAllowed = 0;
  /** Whether a new message has cut a pause short, and all has returned since, that message too. */
  #hasYielded = false;
  #lastArrival = -Infinity;
  #nextPulse = -Infinity;
  #fastClockUntil = -Infinity;
  #arrivals = 0;
  #arrivalsSince = -Infinity;

  constructor(timers: TimerQueue, pass: Pass, onLoop: () => void) {
    this.#timers = timers;
    this.#pass = pass;
    this.#onLoop = onLoop;
    this.#alarm = new Alarm(timers, () => this.#resume(this.#silences + 1));
  }

  /** Looks at a message before the route's delay. Says whether it may go on. */
  admit(wire: Wire, time: number): boolean {
    const now = this.#timers.clock.now();
    const gap = now - this.#lastArrival;
    this.#lastArrival = now;
    if (this.#phase === "dropping") {
      if (gap < ROUND_TRIP_MS && now < this.#phaseStart + MAX_DROP_MS) return false;
      this.#phase = "passing";
    }
    if (now >= this.#arrivalsSince + 1000) [this.#arrivals, this.#arrivalsSince] = [0, now];
    if (++this.#arrivals > MAX_A_SECOND) return this.#breakLoop(now);
    if (wire === TIMING_CLOCK) this.#timePulse(time, now);
    if (this.#isSteadyClock(wire, now)) return true;
    if (this.#phase === "pausing") this.#listen(wire, now);
    else if (this.#isReturn(wire, now) && this.#isSuspect(now)) {
      if (this.#silences === PAUSES_MS.length) return this.#breakLoop(now);
      this.#phase = "suspecting";
    }
    return true;
  }

  /** Takes a message after the route's delay, and passes it on unless there is a pause. */
  readonly send: Pass = (wire, source, time) => {
    const now = this.#timers.clock.now();
    if (this.#isSteadyClock(wire, now)) return this.#pass(wire, source, time);
    if (this.#phase === "suspecting" && wire !== NO_MESSAGE) this.#pause(now);
    if (this.#phase === "pausing") {
      this.#heldHashes.add(hashOf(wire));
      return this.#held.push([wire, source, time]);
    }
    if (wire !== NO_MESSAGE) {
      if (this.#hashes.length >= MAX_AWAITED) this.#startAfresh();
      this.#hashes.push(hashOf(wire));
      this.#times.push(now);
    }
    this.#pass(wire, source, time);
  };

  /** Drops what is held back. */
  clear(): void {
    this.#alarm.cancel();
    this.#held.takeAll();
    if (this.#phase === "pausing") this.#phase = "passing";
    this.#startAfresh();
  }

  #timePulse(time: number, now: number): void {
    const latest = time + PULSE_BURST * PULSE_MS;
    this.#nextPulse = Math.min(Math.max(this.#nextPulse, time) + PULSE_MS, latest);
    if (this.#nextPulse === latest) this.#fastClockUntil = now + FAST_CLOCK_MS;
  }

  #isSteadyClock(wire: Wire, now: number): boolean {
    return wire === TIMING_CLOCK && now >= this.#fastClockUntil;
  }

  /** Whether a message equals the oldest that has not returned. New ones may come in between. */
  #isReturn(wire: Wire, now: number): boolean {
    if (now > (this.#times.at(0) ?? now) + ROUND_TRIP_MS) {
      // The next test of a slow stream, such as a metronome in step with the delay, comes later.
      if (this.#silences > 0) this.#slowReturns *= 16;
      this.#startAfresh();
    }
    return this.#takeAwaited(wire);
  }

  #takeAwaited(wire: Wire): boolean {
    if (this.#hashes.at(0) !== hashOf(wire)) return false;
    this.#hashes.shift();
    this.#times.shift();
    return true;
  }

  #isSuspect(now: number): boolean {
    if (this.#returns++ === 0 || now > this.#recentSince + FAST_MS) {
      [this.#recentReturns, this.#recentSince] = [0, now];
    }
    const isFast = ++this.#recentReturns >= FAST_RETURNS;
    if (this.#silences > 0) return this.#returns >= this.#returnsDue;
    if (!isFast && (this.#genuineRate > 0 || this.#returns < this.#slowReturns)) return false;
    this.#testedRate = this.#recentReturns / Math.max(now - this.#recentSince, ROUND_TRIP_MS);
    // A loop that is played into keeps growing, so it is tested again.
    return this.#testedRate > 2 * this.#genuineRate;
  }

  #pause(now: number): void {
    const length = PAUSES_MS[this.#silences];
    [this.#phase, this.#phaseStart] = ["pausing", now];
    this.#heldHashes.clear();
    this.#lateAllowed = this.#testedRate * (length - ROUND_TRIP_MS) * SILENT_SHARE;
    this.#alarm.set(now + length);
  }

  /** Counts an arrival during a pause. A late one cannot have come round a loop. */
  #listen(wire: Wire, now: number): void {
    const isNew = !this.#takeAwaited(wire) && !this.#heldHashes.has(hashOf(wire));
    if (isNew && this.#silences === 0 && !this.#hasYielded) {
      // What is played beside a sensor must not wait.
      this.#resume(0);
      this.#hasYielded = true;
    } else if (now > this.#phaseStart + ROUND_TRIP_MS && --this.#lateAllowed < 0) {
      this.#resume(0);
      this.#genuineRate = this.#testedRate;
    }
  }

  #resume(silences: number): void {
    this.#alarm.cancel();
    this.#phase = "passing";
    this.#startAfresh();
    this.#silences = silences;
    this.#returnsDue = Math.max(2, this.#held.length / 2);
    for (let held; this.#phase === "passing" && (held = this.#held.shift());) this.send(...held);
  }

  #startAfresh(): void {
    while (this.#hashes.shift() !== undefined) this.#times.shift();
    if (this.#phase === "suspecting") this.#phase = "passing";
    this.#silences = this.#returns = this.#genuineRate = 0;
    this.#hasYielded = false;
  }

  #breakLoop(now: number): false {
    this.clear();
    [this.#phase, this.#phaseStart, this.#arrivals] = ["dropping", now, 0];
    this.#onLoop();
    return false;
  }
}

function hashOf(wire: Wire): number {
  if (typeof wire === "number") return wire;
  return wire.reduce((hash, byte) => hash * 31 + byte & 0xffffff, 0) | 0x1000000;
}
