import { checkInteger } from "./check.ts";

/** How octaves are numbered in note names. */
export interface NoteNameOptions {
  /** The octave of middle C (note 60), 0 to 9. The default is 4; Yamaha and Ableton use 3. */
  readonly middleC?: number;
}

const NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const NAME_PATTERN = /^([a-g])([#♯]{0,2}|[b♭]{1,2})(-?\d{1,2})$/i;

function lowestOctave(action: string, { middleC = 4 }: NoteNameOptions): number {
  return checkInteger(action, "middleC", middleC, 0, 9) - 5;
}

/**
 * The number of a note name: a letter, then `#`, `##`, `b` or `bb` if any, then the octave, in
 * either letter case. Gives `undefined` for other text and for a note outside 0 to 127.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteNumber } from "@tactus/midi";
 *
 * assertEquals(noteNumber("Bb3"), 58);
 * assertEquals(noteNumber("c3", { middleC: 3 }), 60);
 * assertEquals(noteNumber("H2"), undefined);
 * ```
 */
export function noteNumber(name: string, options: NoteNameOptions = {}): number | undefined {
  const lowest = lowestOctave("read a note name", options);
  const match = NAME_PATTERN.exec(name);
  if (match === null) return undefined;
  const [, letter, accidentals, octave] = match;
  const shift = /[#♯]/.test(accidentals) ? accidentals.length : -accidentals.length;
  const note = (Number(octave) - lowest) * 12 + NAMES.indexOf(letter.toUpperCase()) + shift;
  return note >= 0 && note <= 127 ? note : undefined;
}

/** The name of a note number, with sharps: 61 is `"C#4"`. */
export function noteName(note: number, options: NoteNameOptions = {}): string {
  checkInteger("name a note", "note", note, 0, 127);
  return NAMES[note % 12] + (Math.floor(note / 12) + lowestOctave("name a note", options));
}
