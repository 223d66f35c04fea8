import type { SoundingNote } from "../../mod.ts";
import { DIM, type Paint, plain } from "../shell/terminal.ts";

/** The white keys among all 128, from C-1 to G9. */
const WHITE_KEYS = Array.from({ length: 128 }, (_, note) => note)
  .filter((note) => ![1, 3, 6, 8, 10].includes(note % 12));
const MIDDLE_C = 60;
// These come from the 256-colour palette, which terminal themes leave alone.
const IVORY = 253;
const EBONY = 234;
const SEAM = 246;
const PEDALLED = 103;

/** How one channel is drawn. */
export interface Look {
  readonly paint: Paint;
  /** One of the 256 colours. */
  readonly colour: number;
}

/** Two rows, black keys over white. With 75 columns it has every note; with fewer, the middle. */
export function keyboard(notes: readonly SoundingNote[], width: number, look: Look): string[] {
  const { paint, colour } = look;
  const keyWidth = width >= 2 * WHITE_KEYS.length ? 2 : 1;
  const first = Math.max(0, Math.floor((WHITE_KEYS.length - width) / 2));
  const whites = WHITE_KEYS.slice(first, first + width);
  const held = new Map(notes.map(({ note, held }) => [note, held]));
  const colourOf = (note: number, idle: number): number =>
    held.has(note) ? (held.get(note) ? colour : PEDALLED) : idle;
  const markOf = (note: number, idle: string): string =>
    held.has(note) ? (held.get(note) ? "█" : "▒") : idle;
  const rows = whites.map((note) => {
    const hasSharp = note < 127 && !WHITE_KEYS.includes(note + 1);
    if (paint === plain) {
      return [
        (hasSharp ? markOf(note + 1, "╻") : " ").padStart(keyWidth),
        markOf(note, note === MIDDLE_C ? "c" : "▁").repeat(keyWidth),
      ];
    }
    const onKey = (ink: number, text: string): string =>
      paint(`38;5;${ink};48;5;${colourOf(note, IVORY)}`, text);
    const seam = "▕".padStart(keyWidth);
    return [
      hasSharp ? onKey(colourOf(note + 1, EBONY), keyWidth === 1 ? "▐" : " █") : onKey(SEAM, seam),
      note === MIDDLE_C ? onKey(EBONY, "·") + onKey(SEAM, seam.slice(1)) : onKey(SEAM, seam),
    ];
  });
  return [0, 1].map((row) => rows.map((key) => key[row]).join(""));
}

/** One row, with two notes to a column and a tick on each C. A note out of range marks the edge. */
export function strip(notes: readonly SoundingNote[], width: number, look: Look): string {
  const { paint, colour } = look;
  const first = Math.max(0, Math.floor((64 - width) / 2));
  const last = Math.min(64, first + width) - 1;
  const sounding = new Set(notes.map(({ note }) => note));
  return Array.from({ length: last - first + 1 }, (_, index) => {
    const note = 2 * (first + index);
    let mark = " ▌▐█"[Number(sounding.has(note)) + 2 * Number(sounding.has(note + 1))];
    if (index === 0 && notes.some((each) => each.note < note)) mark = "<";
    if (first + index === last && notes.some((each) => each.note > note + 1)) mark = ">";
    if (mark !== " ") return paint(`38;5;${colour}`, mark);
    return paint(DIM, note === MIDDLE_C ? "c" : note % 12 === 0 ? "╷" : "·");
  }).join("");
}
