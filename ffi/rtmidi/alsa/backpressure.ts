import type { Backpressure } from "../writer.ts";
import { inputPool, subscribers } from "./kernel.ts";
import type { AlsaSymbols } from "./symbols.ts";

const CELL_BYTES = 28;
/** How much is sent on one answer; other senders may be filling the same pool. */
const MAX_CELLS_UNASKED = 32;
const MAX_HOPS = 4;
const STALL_MS = 2000;

/** Asks the kernel how many events the receivers have room for. A full one loses all it holds. */
export class AlsaBackpressure implements Backpressure {
  readonly #alsa: AlsaSymbols;
  readonly #descriptor: number;
  readonly #port: number;
  readonly #report: (text: string) => void;
  /** Since when each receiver has been full; `-Infinity` once it is no longer waited for. */
  #fullSince = new Map<number, number>();
  #cells = 0;

  constructor(alsa: AlsaSymbols, descriptor: number, port: number, report: (text: string) => void) {
    this.#alsa = alsa;
    this.#descriptor = descriptor;
    this.#port = port;
    this.#report = report;
  }

  static #cellsOf(bytes: number): number {
    return 1 + (bytes > 3 ? Math.ceil(bytes / CELL_BYTES) : 0);
  }

  hasRoom(bytes: number): boolean {
    if (this.#cells < AlsaBackpressure.#cellsOf(bytes)) this.#ask();
    return this.#cells >= AlsaBackpressure.#cellsOf(bytes);
  }

  wrote(bytes: number): void {
    this.#cells -= AlsaBackpressure.#cellsOf(bytes);
  }

  isDelivered(): boolean {
    return true;
  }

  #ask(): void {
    const now = performance.now();
    const fullSince = new Map<number, number>();
    this.#cells = MAX_CELLS_UNASKED;
    for (const [client, room] of this.#rooms(this.#port, MAX_HOPS)) {
      if (room < AlsaBackpressure.#cellsOf(32)) {
        const since = this.#fullSince.get(client) ?? now;
        // One program that has stopped reading must not silence the others.
        const isStalled = now - since > STALL_MS;
        fullSince.set(client, isStalled ? -Infinity : since);
        if (isStalled && since > -Infinity) {
          this.#report(`ALSA client ${client} has stopped reading, and loses what follows`);
        }
        if (isStalled) continue;
      }
      this.#cells = Math.min(this.#cells, room);
    }
    this.#fullSince = fullSince;
  }

  /** The cells to spare in each program that hears `port`, also by way of Midi Through. */
  #rooms(port: number, hops: number): [client: number, room: number][] {
    return subscribers(this.#alsa, this.#descriptor, port, "receivers").flatMap((receiver) => {
      const client = receiver & 0xff;
      const { size, free } = inputPool(this.#alsa, this.#descriptor, client);
      if (size > 0) return [[client, free - Math.floor(size / 4)]];
      return hops > 0 ? this.#rooms(receiver, hops - 1) : [];
    });
  }
}
