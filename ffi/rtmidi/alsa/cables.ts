import { HARDWARE_BYTES_PER_SECOND } from "../cable.ts";

/** The kernel's buffer for one hardware port. */
const BUFFER_BYTES = 4096;
/** Far less is used, as the note ends of a panic have to wait behind it. */
const MAX_BACKLOG_BYTES = 512;
const MS_A_BYTE = 1000 / HARDWARE_BYTES_PER_SECOND;

/**
 * Estimates what waits in the kernel for each hardware port, as if a 5-pin cable were behind it.
 * An output's own pace is not enough where two share a port, or a patchbay leads to one.
 */
export class Cables {
  readonly #emptyAt = new Map<number, number>();

  hasRoom(port: number, bytes: number, now: number): boolean {
    return this.#backlog(port, now) + bytes <= MAX_BACKLOG_BYTES;
  }

  wrote(port: number, bytes: number, now: number): void {
    const backlog = Math.min(BUFFER_BYTES, this.#backlog(port, now) + bytes);
    this.#emptyAt.set(port, now + backlog * MS_A_BYTE);
  }

  #backlog(port: number, now: number): number {
    return Math.max(0, (this.#emptyAt.get(port) ?? now) - now) / MS_A_BYTE;
  }
}
