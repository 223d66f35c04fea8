/**
 * One stored value, packed into a small integer: 14 bits of value, a flag for each half that is
 * known, and above them the signed count of steps that wait for an unknown half. A 7-bit
 * controller is an MSB alone. A cell of 0 was never written or read.
 */
export type Cell = number;

export const HAS_LSB = 1 << 14;
export const HAS_MSB = 1 << 15;
const HAS_BOTH = HAS_LSB | HAS_MSB;
const STEPS_SHIFT = 16;
const LSB = 0x7f;
const MSB = 0x7f << 7;
const HIGHEST = MSB | LSB;

export function withMsb(cell: Cell, msb: number): Cell {
  return cell & (HAS_LSB | LSB) | HAS_MSB | msb << 7;
}

export function withLsb(cell: Cell, lsb: number): Cell {
  return cell & (HAS_MSB | MSB) | HAS_LSB | lsb;
}

/** The 14-bit value, with `fallback` for each half that is unknown. */
export function valueOf(cell: Cell, fallback: number): number {
  return (cell & HAS_MSB ? cell : fallback) & MSB | (cell & HAS_LSB ? cell : fallback) & LSB;
}

/** The cell with both halves known, as if it had held `fallback` before its writes and steps. */
export function settled(cell: Cell, fallback: number, stepSize: number): Cell {
  return stepped(valueOf(cell, fallback) | HAS_BOTH, cell >> STEPS_SHIFT, stepSize);
}

/** The cell after `steps` increments, or decrements if negative. They stop at the range's ends. */
export function stepped(cell: Cell, steps: number, stepSize: number): Cell {
  if ((cell & HAS_BOTH) !== HAS_BOTH) {
    const waiting = clamp((cell >> STEPS_SHIFT) + steps, -HIGHEST, HIGHEST);
    return cell & (HAS_BOTH | HIGHEST) | waiting << STEPS_SHIFT;
  }
  const value = cell & HIGHEST;
  const stepsBelow = Math.floor(value / stepSize);
  const stepsAbove = Math.floor((HIGHEST - value) / stepSize);
  return HAS_BOTH | value + clamp(steps, -stepsBelow, stepsAbove) * stepSize;
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
