import type { Backpressure } from "../writer.ts";
import type { Cables } from "./cables.ts";
import { CELL_BYTES, type Kernel } from "./kernel.ts";

/** How much is sent on one answer; other senders may be filling the same pool. */
const MAX_CELLS_UNASKED = 32;
const MAX_HOPS = 4;
const STALL_MS = 2000;

function cellsOf(bytes: number): number {
  return 1 + (bytes > 3 ? Math.ceil(bytes / CELL_BYTES) : 0);
}

/**
 * Asks the kernel who hears an output, and how much room they have. A program that is full loses
 * all that it holds, and a hardware port what does not fit.
 */
export class AlsaBackpressure implements Backpressure {
  readonly #kernel: Kernel;
  readonly #port: number;
  readonly #report: (text: string) => void;
  readonly #cables: Cables | undefined;
  /** Since when each receiver has been full; `-Infinity` once it is no longer waited for. */
  #fullSince = new Map<number, number>();
  #hardwarePorts: number[] = [];
  #cells = 0;

  /** Without `cables`, hardware is not waited for. */
  constructor(kernel: Kernel, port: number, report: (text: string) => void, cables?: Cables) {
    this.#kernel = kernel;
    this.#port = port;
    this.#report = report;
    this.#cables = cables;
  }

  hasRoom(bytes: number): boolean {
    if (this.#cells < cellsOf(bytes)) this.#ask();
    for (const port of this.#hardwarePorts) {
      if (this.#cables?.hasRoom(port, bytes, performance.now()) === false) return false;
    }
    return this.#cells >= cellsOf(bytes);
  }

  wrote(bytes: number): void {
    this.#cells -= cellsOf(bytes);
    for (const port of this.#hardwarePorts) this.#cables?.wrote(port, bytes, performance.now());
  }

  isDelivered(): boolean {
    return true;
  }

  #ask(): void {
    const now = performance.now();
    const fullSince = new Map<number, number>();
    this.#cells = MAX_CELLS_UNASKED;
    this.#hardwarePorts = [];
    for (const [client, room] of this.#rooms(this.#port, MAX_HOPS)) {
      if (room < cellsOf(32)) {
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

  /**
   * The cells to spare in each program that hears `port`, also by way of Midi Through. It notes the
   * hardware that it meets.
   */
  #rooms(port: number, hops: number): [client: number, room: number][] {
    return this.#kernel.subscribers(port, "receivers").flatMap((receiver) => {
      const client = receiver & 0xff;
      const isHardware = this.#kernel.isHardware(receiver);
      if (isHardware) this.#hardwarePorts.push(receiver);
      const { size, free } = this.#kernel.inputPool(client);
      if (size > 0) return [[client, free - Math.floor(size / 4)]];
      // Those who listen to a hardware port hear its input socket, and not what we send to it.
      return hops > 0 && !isHardware ? this.#rooms(receiver, hops - 1) : [];
    });
  }
}
