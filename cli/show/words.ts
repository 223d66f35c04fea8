/** "1 note", "2 notes". */
export function count(number: number, thing: string): string {
  return `${number} ${thing}${number === 1 ? "" : "s"}`;
}

/** Milliseconds as minutes and seconds: "1:05", or with three decimals "1:05.250". */
export function clockTime(time: number, decimals = 0): string {
  const scale = 10 ** decimals;
  const units = Math.round(time / 1000 * scale);
  const seconds = (units % (60 * scale) / scale).toFixed(decimals);
  return `${Math.floor(units / (60 * scale))}:${seconds.replace(/^\d(?!\d)/, "0$&")}`;
}

/** Milliseconds to the microsecond, for JSON. */
export function rounded(time: number): number {
  return Math.round(time * 1000) / 1000;
}

/** Drops the device name that ALSA repeats, as in "Keystation 49:Keystation 49 MIDI 1". */
export function shortPortName(name: string): string {
  return name.replace(/^([^:]+):(?=\1)/, "");
}
