import { SysexBuffer } from "../codec/sysex_buffer.ts";
import { SYSEX_BYTES_IN_PACKET, SysexPart } from "./packet.ts";
import type { UmpProblem } from "./types.ts";

type Report = (kind: UmpProblem["kind"], description: string) => void;

/** Joins the SysEx packets of one group. */
export class SysexAssembler {
  readonly #buffer: SysexBuffer;
  readonly #limit: number;
  readonly #report: Report;
  readonly #bytes = new Uint8Array(SYSEX_BYTES_IN_PACKET);
  /** It skips the rest of a SysEx that it has reported. */
  #state: "idle" | "collecting" | "skipping" = "idle";

  constructor(limit: number, report: Report) {
    this.#buffer = new SysexBuffer(limit);
    this.#limit = limit;
    this.#report = report;
  }

  /** Takes a packet, and gives the data of the SysEx that it completes. */
  take(head: number, tail: number): Uint8Array | undefined {
    const part = head >> 20 & 0x0f;
    if (part > SysexPart.last) {
      return this.#skip("malformedPacket", `has a packet with status ${part}`);
    }
    if (part === SysexPart.whole || part === SysexPart.first) {
      this.end();
      this.#state = "collecting";
    } else if (this.#state === "idle") this.#skip("straySysex", "has no first packet");
    if (this.#state === "collecting") this.#collect(head, tail);
    if (part === SysexPart.first || part === SysexPart.middle) return undefined;
    const data = this.#state === "collecting" ? this.#buffer.copy() : undefined;
    this.#state = "idle";
    this.#buffer.clear();
    return data;
  }

  /** Gives up the SysEx in progress. */
  end(): void {
    if (this.#state === "collecting") this.#skip("unterminatedSysex", "has no last packet");
    this.#state = "idle";
  }

  #collect(head: number, tail: number): void {
    const count = head >> 16 & 0x0f;
    if (count > SYSEX_BYTES_IN_PACKET) {
      return this.#skip("malformedPacket", `has a packet that claims ${count} bytes`);
    }
    if (this.#buffer.length + count > this.#limit) {
      return this.#skip("sysexTooLong", `is longer than maxSysexBytes (${this.#limit})`);
    }
    const bytes = this.#bytes;
    bytes[0] = head >> 8;
    bytes[1] = head;
    for (let index = 0; index < 4; index++) bytes[2 + index] = tail >> 24 - 8 * index;
    if (this.#buffer.take(bytes, 0, count) < count) {
      this.#skip("malformedPacket", "has a byte above 7F");
    }
  }

  #skip(kind: UmpProblem["kind"], what: string): undefined {
    this.#state = "skipping";
    this.#buffer.clear();
    this.#report(kind, what);
  }
}
