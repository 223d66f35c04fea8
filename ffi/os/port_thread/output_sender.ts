import { wireLength } from "../../../src/message/packed.ts";
import { DIN_BYTES_PER_SECOND } from "../../../src/port/ports.ts";
import type { RingRecord } from "../../realtime/shared/ring.ts";
import {
  FINISHED,
  GIVEN_UP,
  Item,
  Lock,
  NOT_READY,
  type OutputLayout,
  type Seat,
  SENT,
  viewControl,
  viewSeat,
  Word,
} from "./output_memory.ts";

/** How much longer than on a DIN cable a send may take before the driver counts as hung. */
const PATIENCE_MS = 5000;
const RETRY_MS = 1;
/** A writer that never pauses must leave the others their turn. */
const MAX_RECORDS_A_TURN = 128;
const END_OF_SYSEX = 0xf7;

/** What an output's thread is started with. */
export interface SenderSettings {
  readonly layout: OutputLayout;
  readonly bell: Int32Array;
  /** What `layout` points into, kept alive for a thread that is abandoned. */
  readonly memory: SharedArrayBuffer;
}

/** An open output of a driver. Both calls block until the driver is done, and give its result. */
export interface OutputDevice {
  sendShort(packed: number): number;
  sendLong(bytes: Uint8Array, isGivenUp: () => boolean): number;
}

/** Clock, start, stop and the like may stand inside a SysEx. A reset would end it. */
function isRealTime({ kind, packed }: RingRecord): boolean {
  return kind === Item.short && packed >= 0xf8 && packed < 0xff;
}

/** Sends what the writers of one port hand over, and keeps them out of each other's SysEx. */
export class OutputSender {
  readonly #device: OutputDevice;
  readonly #bell: Int32Array;
  readonly #control: Int32Array;
  /** `next` has been read from the ring, and waits for its turn. */
  readonly #seats: (Seat & { next?: RingRecord })[];
  /** The seat whose SysEx has begun and not ended. */
  #sysexSeat: Seat | undefined;
  #hasLock = false;

  constructor({ layout, bell }: SenderSettings, device: OutputDevice) {
    this.#device = device;
    this.#bell = bell;
    this.#control = viewControl(layout);
    this.#seats = Array.from({ length: layout.seats }, (_, seat) => viewSeat(layout, seat));
  }

  /** Returns when it is stopped and all is sent, or on a failure. No writer sends after that. */
  run(isStopping: () => boolean): void {
    try {
      while (!this.#hasFailed()) {
        const rung = Atomics.load(this.#bell, 0);
        const isLastRound = isStopping();
        let hasSent = false;
        for (const seat of this.#seats) hasSent = this.#serve(seat) || hasSent;
        if (hasSent) continue;
        if (isLastRound) break;
        if (this.#sysexSeat === undefined) this.#unlock();
        Atomics.wait(this.#bell, 0, rung);
      }
    } finally {
      Atomics.compareExchange(this.#control, Word.failure, 0, GIVEN_UP);
      this.#lock();
    }
  }

  /** Sends from one seat, up to the end of a SysEx. Says whether it sent anything. */
  #serve(seat: Seat & { next?: RingRecord }): boolean {
    let count = 0;
    while (count < MAX_RECORDS_A_TURN && !this.#hasFailed()) {
      const record = seat.next ??= seat.ring.read();
      if (record === undefined) break;
      const isShutOut = this.#sysexSeat !== undefined && this.#sysexSeat !== seat;
      if (isShutOut && !isRealTime(record) && record.kind !== Item.cut) break;
      seat.next = undefined;
      count++;
      const { kind, packed, payload } = record;
      if (kind === Item.cut) {
        if (!isShutOut) this.#sysexSeat = undefined;
        Atomics.add(seat.counts, FINISHED, 1);
        continue;
      }
      this.#send(payload ?? packed);
      Atomics.add(seat.counts, FINISHED, wireLength(payload ?? packed));
      if (payload === undefined) continue;
      this.#sysexSeat = payload.at(-1) === END_OF_SYSEX ? undefined : seat;
      if (this.#sysexSeat === undefined) break;
    }
    return count > 0;
  }

  #send(wire: number | Uint8Array): void {
    const control = this.#control;
    this.#lock();
    const cableMs = wireLength(wire) * 1000 / DIN_BYTES_PER_SECOND;
    Atomics.store(control, Word.patienceMs, PATIENCE_MS + cableMs);
    while (!this.#hasFailed()) {
      const result = typeof wire === "number"
        ? this.#device.sendShort(wire)
        : this.#device.sendLong(wire, this.#hasFailed);
      if (result === NOT_READY) {
        this.#nap();
        continue;
      }
      if (result !== SENT) Atomics.compareExchange(control, Word.failure, 0, result);
      break;
    }
    Atomics.add(control, Word.calls, 1);
    Atomics.store(control, Word.patienceMs, 0);
  }

  readonly #hasFailed = (): boolean => Atomics.load(this.#control, Word.failure) !== 0;

  /** A writer holds the lock for one short message only. */
  #lock(): void {
    for (let tries = 0; !this.#hasLock; tries++) {
      const holder = Atomics.compareExchange(this.#control, Word.lock, Lock.free, Lock.sender);
      this.#hasLock = holder === Lock.free;
      if (!this.#hasLock && tries > 1000) this.#nap();
    }
  }

  #unlock(): void {
    if (this.#hasLock) Atomics.store(this.#control, Word.lock, Lock.free);
    this.#hasLock = false;
  }

  #nap(): void {
    Atomics.wait(this.#bell, 0, Atomics.load(this.#bell, 0), RETRY_MS);
  }
}
