// RtMidi says nothing when a receiver is full: on ALSA the kernel throws away all that waits, and
// on JACK the call spins until there is room, for ever if the server is gone. So we ask first.
import { inputPool, subscribers } from "../backend/alsa_kernel.ts";
import type { FlowSpec } from "../backend/backend.ts";
import { ALSA_SYMBOLS, fromAddress, JACK_SYMBOLS } from "../native/symbols.ts";
import type { AlsaSymbols, JackSymbols } from "../native/symbols.ts";

/** Keeps count of what is on its way through a backend. */
export interface Flow {
  hasRoom(bytes: number): boolean;
  wrote(bytes: number): void;
  /** Whether all that was written has reached its receivers. */
  isDelivered(): boolean;
}

const JACK_RING_BYTES = 16_383;

class JackFlow implements Flow {
  readonly #jack: JackSymbols;
  readonly #client: Deno.PointerValue;
  /** The ring space taken in each period that may not have been emptied. */
  readonly #periods: { frame: number; cost: number }[] = [];
  #cost = 0;

  constructor(jack: JackSymbols, client: Deno.PointerValue) {
    this.#jack = jack;
    this.#client = client;
  }

  /** The ring keeps a length with each message. Below 3 bytes, a period's buffer fills first. */
  static #costOf(bytes: number): number {
    return Math.max(bytes, 3) + 4;
  }

  hasRoom(bytes: number): boolean {
    const cost = JackFlow.#costOf(bytes);
    if (this.#cost + cost > JACK_RING_BYTES) this.#expire(2);
    return this.#cost + cost <= JACK_RING_BYTES;
  }

  wrote(bytes: number): void {
    const frame = this.#jack.frameTime(this.#client);
    const cost = JackFlow.#costOf(bytes);
    const last = this.#periods.at(-1);
    this.#cost += cost;
    if (last?.frame === frame) return void (last.cost += cost);
    this.#periods.push({ frame, cost });
    this.#expire(3);
  }

  /** A receiver in a loop with its sender gets the message one period later than others. */
  isDelivered(): boolean {
    this.#expire(3);
    return this.#periods.length === 0;
  }

  /** What is written in one period is taken in the next, which is over when a third begins. */
  #expire(age: number): void {
    const frame = this.#jack.frameTime(this.#client);
    const frames = age * this.#jack.periodFrames(this.#client);
    while (this.#periods.length > 0 && (frame - this.#periods[0].frame >>> 0) >= frames) {
      this.#cost -= this.#periods.shift()?.cost ?? 0;
    }
  }
}

const CELL_BYTES = 28;
/** How much is sent on one answer; other senders may be filling the same pool. */
const MOST_CELLS_UNASKED = 32;
const MOST_HOPS = 4;
const STALL_MS = 2000;

class AlsaFlow implements Flow {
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
    if (this.#cells < AlsaFlow.#cellsOf(bytes)) this.#ask();
    return this.#cells >= AlsaFlow.#cellsOf(bytes);
  }

  wrote(bytes: number): void {
    this.#cells -= AlsaFlow.#cellsOf(bytes);
  }

  isDelivered(): boolean {
    return true;
  }

  #ask(): void {
    const now = performance.now();
    const fullSince = new Map<number, number>();
    this.#cells = MOST_CELLS_UNASKED;
    for (const [client, room] of this.#rooms(this.#port, MOST_HOPS)) {
      if (room < AlsaFlow.#cellsOf(32)) {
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

/** Makes flows, and loads what they need from the library at `path` on first use. */
export class Flows {
  readonly #path: string;
  #jack: Deno.DynamicLibrary<typeof JACK_SYMBOLS> | undefined;
  #alsa: Deno.DynamicLibrary<typeof ALSA_SYMBOLS> | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  create(spec: FlowSpec, report: (text: string) => void): Flow {
    if (spec.api === "jack") {
      this.#jack ??= Deno.dlopen(this.#path, JACK_SYMBOLS);
      return new JackFlow(this.#jack.symbols, fromAddress(spec.client));
    }
    this.#alsa ??= Deno.dlopen(this.#path, ALSA_SYMBOLS);
    return new AlsaFlow(this.#alsa.symbols, spec.descriptor, spec.port, report);
  }

  close(): void {
    this.#jack?.close();
    this.#alsa?.close();
  }
}
