import type { DecodeProblem } from "./problem.ts";

/** Stands in a batch for the next of its `extras`. No packed message is 0. */
export const EXTRA = 0;

/** What a stretch of bytes decoded to, in order. */
export class Batch {
  /** Packed short messages, and `EXTRA` for all else. */
  readonly items: Int32Array;
  /** SysEx data and problems. */
  readonly extras: (Uint8Array | DecodeProblem)[] = [];
  count = 0;

  /** Makes room for what `byteCount` bytes can give. */
  constructor(byteCount: number) {
    // Each item has a byte of its own, but for one that an earlier stretch began.
    this.items = new Int32Array(byteCount + 1);
  }

  add(packed: number): void {
    this.items[this.count++] = packed;
  }

  addExtra(extra: Uint8Array | DecodeProblem): void {
    this.add(EXTRA);
    this.extras.push(extra);
  }

  clear(): void {
    this.count = 0;
    if (this.extras.length > 0) this.extras.length = 0;
  }
}
