// The sequencer's kernel interface (sound/asequencer.h). alsa-lib asks some of these questions only
// about the caller's own client.
import { toCString } from "../../os/c_types.ts";
import type { AlsaSymbols } from "./symbols.ts";

/** The size of an event. A SysEx takes further cells for its bytes. */
export const CELL_BYTES = 28;
/** The most cells that the kernel lets a client have for incoming events. */
export const MAX_POOL_CELLS = 2000;

const GET_PORT_INFO = 0xc0a85322;
const GET_QUEUE_STATUS = 0xc05c5340;
const GET_CLIENT_POOL = 0xc058534b;
const QUERY_SUBSCRIBERS = 0xc058534f;

/** Words of `snd_seq_port_info`. Its name starts at byte 2. */
const PortInfo = { capability: 17, type: 18, channels: 19, flags: 26, queue: 27, length: 42 };
const [CAN_WRITE, CAN_SUBSCRIBE_TO_WRITE] = [1 << 1, 1 << 6];
const [TYPE_MIDI, TYPE_HARDWARE, TYPE_APPLICATION] = [1 << 1, 1 << 16, 1 << 20];
const [STAMPS_EVENTS, STAMPS_REAL_TIME] = [1 << 1, 1 << 2];
const CLOEXEC = 0o2000000;

const request = new Int32Array(PortInfo.length);

/** A port as the kernel stores it, `client | port << 8`, from the end of RtMidi's name for it. */
export function alsaPort(name: string): number {
  const [, client, port] = / (\d+):(\d+)$/.exec(name) ?? [];
  return Number(client) | Number(port) << 8;
}

/** Describes a new port that others can send to. A queue, if given, stamps what arrives. */
export function describeInputPort(name: string, queue?: number): Int32Array<ArrayBuffer> {
  const info = new Int32Array(PortInfo.length);
  new TextEncoder().encodeInto(name, new Uint8Array(info.buffer, 2, 63));
  info[PortInfo.capability] = CAN_WRITE | CAN_SUBSCRIBE_TO_WRITE;
  info[PortInfo.type] = TYPE_MIDI | TYPE_APPLICATION;
  info[PortInfo.channels] = 16;
  info[PortInfo.flags] = queue === undefined ? 0 : STAMPS_EVENTS | STAMPS_REAL_TIME;
  info[PortInfo.queue] = queue ?? 0;
  return info;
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

  /** The time by which a queue stamps events, in milliseconds. */
  queueTime(queue: number): number {
    return this.#ask(GET_QUEUE_STATUS, queue) ? request[3] * 1e3 + request[4] / 1e6 : -Infinity;
  }

  /**
   * How many cells have ever been sent to a client, less those that still wait. Only /proc tells:
   * the `event_lost` of a client's info does not count what a full pool refuses.
   */
  cellsOffered(client: number): number | undefined {
    const section = this.#readFile("/proc/asound/seq/clients").split(/^Client +/m)
      .find((text) => parseInt(text) === client);
    const pool = section?.split(/^ +Input pool :$/m)[1] ?? "";
    const count = (label: string): number => Number(pool.match(`${label} *: (\\d+)`)?.[1]);
    const cells = count("Alloc success") + count("Alloc failures") - count("Cells in use");
    return Number.isNaN(cells) ? undefined : cells;
  }

  #ask(question: number, subject: number): boolean {
    request.fill(0)[0] = subject;
    return this.#alsa.ioctl(this.#descriptor, question, request) >= 0;
  }

  #readFile(path: string): string {
    const file = this.#alsa.openFile(toCString(path), CLOEXEC);
    if (file < 0) return "";
    const buffer = new Uint8Array(4096);
    let text = "";
    for (let length; (length = this.#alsa.read(file, buffer, buffer.length)) > 0;) {
      text += new TextDecoder().decode(buffer.subarray(0, length));
    }
    this.#alsa.closeFile(file);
    return text;
  }
}
