// The sequencer's kernel interface (sound/asequencer.h). alsa-lib asks some of these questions only
// about the caller's own client.
import type { AlsaSymbols } from "./symbols.ts";

/** The size of an event. A SysEx takes further cells for its bytes. */
export const CELL_BYTES = 28;
/** The most cells that the kernel lets a client have for incoming events. */
export const MAX_POOL_CELLS = 2000;

const GET_PORT_INFO = 0xc0a85322;
const GET_CLIENT_POOL = 0xc058534b;
const QUERY_SUBSCRIBERS = 0xc058534f;

/** Words of `snd_seq_port_info`, the largest of the requests. */
const PortInfo = { type: 18, length: 42 };
const TYPE_HARDWARE = 1 << 16;

const request = new Int32Array(PortInfo.length);

/** A port as the kernel stores it, `client | port << 8`, from the end of RtMidi's name for it. */
export function alsaPort(name: string): number {
  const [, client, port] = / (\d+):(\d+)$/.exec(name) ?? [];
  return Number(client) | Number(port) << 8;
}

/** Asks the kernel about any client or port, through the descriptor of one of ours. */
export class Kernel {
  readonly #alsa: AlsaSymbols;
  readonly #descriptor: number;

  constructor(alsa: AlsaSymbols, descriptor: number) {
    this.#alsa = alsa;
    this.#descriptor = descriptor;
  }

  /** The ports that `port` sends to or, for `"senders"`, hears from. */
  subscribers(port: number, side: "receivers" | "senders"): number[] {
    const found: number[] = [];
    do {
      request.fill(0).set([port, side === "receivers" ? 0 : 1, found.length]);
      if (this.#alsa.ioctl(this.#descriptor, QUERY_SUBSCRIBERS, request) < 0) break;
      found.push(request[4] & 0xffff);
    } while (found.length < request[3]);
    return found;
  }

  /** The cells that a client has for incoming events. A client in the kernel has none. */
  inputPool(client: number): { size: number; free: number } {
    const isKnown = this.#ask(GET_CLIENT_POOL, client);
    return isKnown ? { size: request[2], free: request[5] } : { size: 0, free: 0 };
  }

  isHardware(port: number): boolean {
    return this.#ask(GET_PORT_INFO, port) && (request[PortInfo.type] & TYPE_HARDWARE) !== 0;
  }

  #ask(question: number, subject: number): boolean {
    request.fill(0)[0] = subject;
    return this.#alsa.ioctl(this.#descriptor, question, request) >= 0;
  }
}
