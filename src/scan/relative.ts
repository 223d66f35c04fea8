import { checkInteger, show } from "../message/check.ts";

/**
 * How an endless encoder puts its steps into the value of a control change. One step up and one
 * step down are 1 and 127 in `"twosComplement"`, 65 and 63 in `"binaryOffset"`, and 1 and 65 in
 * `"signMagnitude"`.
 */
export type RelativeCoding = "twosComplement" | "binaryOffset" | "signMagnitude";

/**
 * The steps that an endless encoder was turned by: positive is up.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { decodeRelative } from "@tactus/midi";
 *
 * assertEquals(decodeRelative(126, "twosComplement"), -2);
 * assertEquals(decodeRelative(62, "binaryOffset"), -2);
 * assertEquals(decodeRelative(66, "signMagnitude"), -2);
 * ```
 */
export function decodeRelative(value: number, coding: RelativeCoding): number {
  const action = "decode a relative value";
  value = checkInteger(action, "value", value, 0, 127);
  switch (coding) {
    case "twosComplement":
      return value < 64 ? value : value - 128;
    case "binaryOffset":
      return value - 64;
    case "signMagnitude":
      return value < 64 ? value : 64 - value;
    default:
      throw unknownCoding(action, coding);
  }
}

/** The value that stands for a turn by `steps`: -64 to 63, or from -63 in `"signMagnitude"`. */
export function encodeRelative(steps: number, coding: RelativeCoding): number {
  const action = "encode a relative value";
  steps = checkInteger(action, "steps", steps, coding === "signMagnitude" ? -63 : -64, 63);
  switch (coding) {
    case "twosComplement":
      return steps & 0x7f;
    case "binaryOffset":
      return steps + 64;
    case "signMagnitude":
      return steps < 0 ? 64 - steps : steps;
    default:
      throw unknownCoding(action, coding);
  }
}

function unknownCoding(action: string, coding: unknown): TypeError {
  return new TypeError(
    `Cannot ${action} as coding must be "twosComplement", "binaryOffset" or "signMagnitude": ` +
      `received ${show(coding)}`,
  );
}
