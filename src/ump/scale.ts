// Changes of resolution, by the MIDI 2.0 rules (M2-115).

/**
 * Widens a value to 32 bits so that the lowest, the centre and the highest stay so. Above the
 * centre, the bits below its top one repeat. The top 16 bits are its widening to 16.
 */
export function widen(value: number, bits: 7 | 14): number {
  let wide = value << 32 - bits;
  if (value > 1 << bits - 1) {
    for (let repeat = wide << 1 >>> bits; repeat !== 0; repeat >>>= bits - 1) wide |= repeat;
  }
  return wide >>> 0;
}

/** RPNs with an index below 32 count units, such as semitones, which widening must not stretch. */
function countsUnits(registered: boolean, number: number): boolean {
  return registered && (number & 0x7f) < 32;
}

/** The 32-bit value of a parameter that has this 14-bit one. */
export function widenParameter(registered: boolean, number: number, value: number): number {
  return countsUnits(registered, number) ? value << 18 >>> 0 : widen(value, 14);
}

/** The 14-bit value of a parameter that has this 32-bit one. */
export function narrowParameter(registered: boolean, number: number, value: number): number {
  if (!countsUnits(registered, number)) return value >>> 18;
  return Math.min(16383, Math.round(value / 2 ** 18));
}
