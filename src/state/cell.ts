/**
 * One stored value, packed into a small integer. Bits 0 to 13 hold the value, and bits 14 and 15
 * say whether its LSB and MSB are known. The bits above count the increments and decrements that
 * came while a half was unknown. A 7-bit controller is an MSB alone. A cell of 0 was never used.
 */
export type Cell = number;

const LSB_FLAG = 1 << 14;
const MSB_FLAG = 1 << 15;
// V8 inlines only constants that are not exported, so this file uses the private ones above.
export const HAS_LSB = LSB_FLAG;
export const HAS_MSB = MSB_FLAG;

const BOTH_FLAGS = LSB_FLAG | MSB_FLAG;
const STEPS_SHIFT = 16;
const LSB = 0x7f;
const MSB = 0x7f << 7;
const HIGHEST = MSB | LSB;

/** What one step moves: the whole 14 bits, the MSB alone, or cents that carry into semitones. */
export type StepUnit = "lsb" | "msb" | "cents";

export function withMsb(cell: Cell, msb: number): Cell {
  return cell & (LSB_FLAG | LSB) | MSB_FLAG | msb << 7;
}

export function withLsb(cell: Cell, lsb: number): Cell {
  return cell & (MSB_FLAG | MSB) | LSB_FLAG | lsb;
}

/** The 14-bit value, with `fallback` for each half that is unknown. */
export function valueOf(cell: Cell, fallback: number): number {
  return (cell & MSB_FLAG ? cell : fallback) & MSB | (cell & LSB_FLAG ? cell : fallback) & LSB;
}

/** The cell with both halves known, as if it had held `fallback` before its writes and steps. */
export function settled(cell: Cell, fallback: number, unit: StepUnit): Cell {
  return stepped(valueOf(cell, fallback) | BOTH_FLAGS, cell >> STEPS_SHIFT, unit);
}

/** The cell after `steps` increments, or decrements if negative. They stop at the range's ends. */
export function stepped(cell: Cell, steps: number, unit: StepUnit): Cell {
  if ((cell & BOTH_FLAGS) !== BOTH_FLAGS) {
    const waiting = clamp((cell >> STEPS_SHIFT) + steps, -HIGHEST, HIGHEST);
    return cell & (BOTH_FLAGS | HIGHEST) | waiting << STEPS_SHIFT;
  }
  if (steps === 0) return cell;
  const msb = (cell & MSB) >> 7;
  if (unit === "msb") return withMsb(cell, clamp(msb + steps, 0, 127));
  const carryAt = unit === "cents" ? 100 : 128;
  const count = msb * carryAt + (cell & LSB);
  // Data entry can write more than 99 cents, and an increment must not lower that.
  const next = clamp(count + steps, 0, Math.max(count, 128 * carryAt - 1));
  const nextMsb = Math.min(127, Math.floor(next / carryAt));
  return BOTH_FLAGS | nextMsb << 7 | next - nextMsb * carryAt;
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
