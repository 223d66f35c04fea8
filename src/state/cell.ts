/**
 * One stored value, packed into a small integer: 14 bits of value, a flag for each half that is
 * known, and above them the signed count of steps that wait for an unknown half. A 7-bit
 * controller is an MSB alone. A cell of 0 was never written or read.
 */
export type Cell = number;

const LSB_FLAG = 1 << 14;
const MSB_FLAG = 1 << 15;
// The engine folds a constant into the code only if it is neither imported nor exported.
export const HAS_LSB = LSB_FLAG;
export const HAS_MSB = MSB_FLAG;

const BOTH_FLAGS = LSB_FLAG | MSB_FLAG;
const STEPS_SHIFT = 16;
const LSB = 0x7f;
const MSB = 0x7f << 7;
const HIGHEST = MSB | LSB;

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
export function settled(cell: Cell, fallback: number, stepSize: number): Cell {
  return stepped(valueOf(cell, fallback) | BOTH_FLAGS, cell >> STEPS_SHIFT, stepSize);
}

/** The cell after `steps` increments, or decrements if negative. They stop at the range's ends. */
export function stepped(cell: Cell, steps: number, stepSize: number): Cell {
  if ((cell & BOTH_FLAGS) !== BOTH_FLAGS) {
    const waiting = clamp((cell >> STEPS_SHIFT) + steps, -HIGHEST, HIGHEST);
    return cell & (BOTH_FLAGS | HIGHEST) | waiting << STEPS_SHIFT;
  }
  const value = cell & HIGHEST;
  const stepsBelow = Math.floor(value / stepSize);
  const stepsAbove = Math.floor((HIGHEST - value) / stepSize);
  return BOTH_FLAGS | value + clamp(steps, -stepsBelow, stepsAbove) * stepSize;
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
