import type { Clock } from "../../../src/clock/clock.ts";
import type { InputSink, Reader } from "../../realtime/shared/backend.ts";
import { Ring, type RingRecord } from "../../realtime/shared/ring.ts";
import { ArrivalTimes } from "../arrival_time.ts";
import { Handover } from "./thread.ts";

/** A flood must not hold up what is due on the outputs. */
const MAX_RECORDS_A_TURN = 256;
/** How long before its callback a message can have arrived, whatever its delta says. */
const MAX_CALLBACK_DELAY_MS = 1;

/** Takes what the callback thread hands over, and gives each input its own. */
export class CallbackReaders {
  readonly #ring: Ring;
  readonly #clock: Clock;
  readonly #inputs = new Map<number, { sink: InputSink; times: ArrivalTimes }>();
  #lastOpened = 0;
  /** What came for an input between the opening of its port and that of its reader. */
  #early: RingRecord[] = [];
  /** Our clock less the other thread's: the least difference seen, as the rest is waiting. */
  #offset = Infinity;

  constructor(ring: SharedArrayBuffer, clock: Clock) {
    this.#ring = new Ring(ring);
    this.#clock = clock;
  }

  open(input: number, sink: InputSink): Reader {
    this.#inputs.set(input, { sink, times: new ArrivalTimes(-Infinity) });
    this.#lastOpened = input;
    return { isPolled: false, read: () => this.#read(), close: () => this.#inputs.delete(input) };
  }

  #read(): boolean {
    if (this.#early.length > 0 && this.#early[0].port <= this.#lastOpened) {
      for (const record of this.#early.splice(0)) this.#passOn(record);
    }
    for (let count = 0; count < MAX_RECORDS_A_TURN; count++) {
      const record = this.#ring.read();
      if (record === undefined) return false;
      this.#passOn(record);
    }
    return true;
  }

  #passOn(record: RingRecord): void {
    if (record.port > this.#lastOpened) return void this.#early.push({ ...record });
    const input = this.#inputs.get(record.port);
    if (input === undefined) return;
    if (record.kind === Handover.loss) return input.sink.overflow(record.word);
    this.#offset = Math.min(this.#offset, this.#clock.now() - record.time);
    const calledAt = record.time + this.#offset;
    input.times.sawEmpty(calledAt - MAX_CALLBACK_DELAY_MS);
    const bytes = record.payload as Uint8Array;
    input.sink.receive(bytes, bytes.length, input.times.next(record.duration, calledAt));
  }
}
