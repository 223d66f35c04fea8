import { type Wire, wireLength } from "../../../src/message/packed.ts";
import type { PortReporter, Writer } from "../../realtime/shared/backend.ts";
import {
  DEVICE_GONE,
  FINISHED,
  GIVEN_UP,
  Item,
  Lock,
  NOT_READY,
  type OutputLayout,
  POSTED,
  ringBell,
  type Seat,
  SENT,
  viewControl,
  viewSeat,
  Word,
} from "./output_memory.ts";

/** A DIN cable takes 82 ms for a piece, which is as long as a SysEx can hold up a panic. */
export const SYSEX_PIECE_BYTES = 255;
/** What the sender may have that is not yet sent: one piece, and the clock pulses behind it. */
const WINDOW_BYTES = 320;
/** A driver that takes this long for each short message is waiting for its cable. */
const SLOW_SEND_MS = 0.5;
/** Such sends in a row must add up to this, as a single one may just have been interrupted. */
const SLOW_RUN_MS = 4;
/** For this long after that, short messages go through the sender, and hold up no other port. */
const SLOW_FOR_MS = 250;
/** Time that the whole process spent suspended does not count against the driver. */
const MAX_STEP_MS = 100;
const END_OF_SYSEX = 0xf7;
const OWN_FAILURES: Readonly<Record<number, string>> = {
  [GIVEN_UP]: "the driver does not answer",
  [DEVICE_GONE]: "the device is gone",
};

/** Tells a writer its port and seat. */
export interface WriterToken {
  readonly layout: OutputLayout;
  readonly seat: number;
}

/** What a writer needs of its driver. */
export interface ShortSender {
  sendShort(packed: number): number;
  describeFailure(result: number): string;
}

/** Hands a seat's next record to the sender. The caller has seen to it that there is room. */
export function post({ ring, counts }: Seat, bell: Int32Array, wire: Wire | "cut"): void {
  Atomics.add(counts, POSTED, wire === "cut" ? 1 : wireLength(wire));
  if (wire === "cut") ring.write(Item.cut, 0, 0, 0, 0, 0);
  else if (typeof wire === "number") ring.write(Item.short, 0, 0, wire, 0, 0);
  else ring.write(Item.sysex, 0, 0, 0, 0, 0, wire);
  ringBell(bell);
}

/**
 * Writes to a port that has a thread of its own. It sends a short message itself while the port is
 * free, and hands all that could block to that thread.
 */
export class OutputWriter implements Writer {
  readonly #control: Int32Array;
  readonly #seat: Seat;
  readonly #bell: Int32Array;
  readonly #driver: ShortSender;
  readonly #reporter: PortReporter;
  /** Bytes of the last SysEx, or piece of one, and of all that was posted before it. */
  #sysexPosted: number | undefined;
  #sysex: "open" | "complete" | "abandoned" = "complete";
  #slowRunMs = 0;
  #slowUntil = -Infinity;
  #stall = { calls: 0, ms: 0, checkedAt: 0 };
  #isLost = false;

  constructor(token: WriterToken, bell: Int32Array, driver: ShortSender, reporter: PortReporter) {
    this.#control = viewControl(token.layout);
    this.#seat = viewSeat(token.layout, token.seat);
    this.#bell = bell;
    this.#driver = driver;
    this.#reporter = reporter;
  }

  hasRoom(bytes: number): boolean {
    const unsent = this.#unsent();
    if (this.#isLost) return false;
    if (unsent === 0) return true;
    if (bytes > 3) return unsent + bytes <= WINDOW_BYTES;
    const unsentSysex = this.#unsentSysex();
    // No room tells the queue that a SysEx has not ended, so a gap after it has not begun.
    if (this.#sysex === "complete" && unsentSysex > 0) return false;
    return unsent - (this.#sysex === "abandoned" ? unsentSysex : 0) + bytes <= WINDOW_BYTES;
  }

  write(wire: Wire): void {
    if (typeof wire === "number" && this.#sendDirectly(wire)) return;
    post(this.#seat, this.#bell, wire);
    if (typeof wire === "number") return;
    this.#sysex = wire.at(-1) === END_OF_SYSEX ? "complete" : "open";
    this.#sysexPosted = Atomics.load(this.#seat.counts, POSTED);
  }

  isDelivered(): boolean {
    return this.#unsent() === 0;
  }

  isSendingSysex(): boolean {
    return this.#unsent() > 0;
  }

  /** No F7 is made up: it would pass a part of a dump off as the whole. */
  abortSysex(): void {
    if (this.#sysex === "open") post(this.#seat, this.#bell, "cut");
    this.#sysex = "abandoned";
  }

  close(): void {
    this.abortSysex();
  }

  #sendDirectly(packed: number): boolean {
    const control = this.#control;
    const start = performance.now();
    if (this.#sysex === "open" || start < this.#slowUntil || this.#unsent() > 0) return false;
    if (Atomics.compareExchange(control, Word.lock, Lock.free, Lock.writer) !== Lock.free) {
      return false;
    }
    const result = this.#driver.sendShort(packed);
    Atomics.store(control, Word.lock, Lock.free);
    const end = performance.now();
    this.#slowRunMs = end > start + SLOW_SEND_MS ? this.#slowRunMs + end - start : 0;
    if (this.#slowRunMs > SLOW_RUN_MS) this.#slowUntil = end + SLOW_FOR_MS;
    if (result !== SENT && result !== NOT_READY) this.#fail(result);
    return result !== NOT_READY;
  }

  /** The bytes that the sender has yet to finish. It also notices that the port has failed. */
  #unsent(): number {
    const { counts } = this.#seat;
    // Read first: the sender stores a failure before it counts the bytes as finished.
    const unsent = Atomics.load(counts, POSTED) - Atomics.load(counts, FINISHED) | 0;
    const failure = Atomics.load(this.#control, Word.failure);
    if (failure !== 0) this.#fail(failure);
    else if (unsent > 0 && this.#isStalled()) this.#fail(GIVEN_UP);
    if (unsent === 0) this.#sysexPosted = undefined;
    return this.#isLost ? 0 : unsent;
  }

  #unsentSysex(): number {
    if (this.#sysexPosted === undefined) return 0;
    return Math.max(0, this.#sysexPosted - Atomics.load(this.#seat.counts, FINISHED) | 0);
  }

  #isStalled(): boolean {
    const stall = this.#stall;
    const now = performance.now();
    // Read first: the sender counts a call before it takes the patience back.
    const patienceMs = Atomics.load(this.#control, Word.patienceMs);
    const calls = Atomics.load(this.#control, Word.calls);
    const isSameCall = patienceMs > 0 && calls === stall.calls;
    stall.ms = isSameCall ? stall.ms + Math.min(now - stall.checkedAt, MAX_STEP_MS) : 0;
    stall.calls = calls;
    stall.checkedAt = now;
    return stall.ms > patienceMs;
  }

  #fail(result: number): void {
    if (this.#isLost) return;
    this.#isLost = true;
    Atomics.compareExchange(this.#control, Word.failure, 0, result);
    ringBell(this.#bell);
    this.#reporter.lost(OWN_FAILURES[result] ?? this.#driver.describeFailure(result));
  }
}
