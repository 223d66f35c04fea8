import { hex } from "../message/check.ts";

/** Bytes that a decoder had to drop. */
export interface DecodeProblem {
  /** What was wrong. A run of stray data bytes is one problem. */
  readonly kind:
    | "strayData"
    | "straySysexEnd"
    | "undefinedStatus"
    | "incompleteMessage"
    | "unterminatedSysex"
    | "sysexTooLong";
  /** Where the dropped bytes start, counted from the first byte of the stream. */
  readonly offset: number;
  /** The problem in one line, for people. */
  readonly description: string;
}

const DESCRIBE: Record<DecodeProblem["kind"], (detail: number) => string> = {
  strayData: (byte) => `Data from ${hex(byte)} on has no status byte`,
  straySysexEnd: () => "F7 ends no SysEx",
  undefinedStatus: (byte) => `Status ${hex(byte)} is undefined`,
  incompleteMessage: (status) => `Message with status ${hex(status)} is cut off`,
  unterminatedSysex: (length) => `SysEx has no F7 (data bytes: ${length})`,
  sysexTooLong: (limit) => `SysEx is longer than maxSysexBytes (${limit})`,
};

/** Makes a problem. `detail` is the byte or the count that its description names. */
export function problem(
  kind: DecodeProblem["kind"],
  offset: number,
  detail: number,
): DecodeProblem {
  return { kind, offset, description: DESCRIBE[kind](detail) };
}
