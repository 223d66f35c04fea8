import { DIM } from "../shell/terminal.ts";
import type { Control } from "./board.ts";
import type { Look } from "./keyboard.ts";

const LABEL_WIDTH = 10;
/** Five characters, and a space before the next label. */
const VALUE_WIDTH = 6;
/** Balance and pan rest in the middle. */
const CENTRED = [8, 10];

/** Pads or cuts text to a width. */
export function fit(text: string, width: number): string {
  if (text.length <= width) return text.padEnd(width);
  return width > 0 ? `${text.slice(0, width - 1).toWellFormed()}…` : "";
}

/** A label, a bar and a value, in `width` columns. */
export function controlCell(
  { key, label, value, max }: Control,
  width: number,
  look: Look,
): string {
  const room = width - LABEL_WIDTH - VALUE_WIDTH - 2;
  const bar = CENTRED.includes(key)
    ? centredBar((2 * value - max - 1) / (max + 1), room, look)
    : levelBar(value / max, room, look);
  // A long label keeps its last digits, which tell "generalPurpose1" from "generalPurpose2".
  const [, stem, digits] = /^(.*?)(\d*)$/.exec(label) ?? [];
  const name = label.length > LABEL_WIDTH ? fit(stem, LABEL_WIDTH - digits.length) + digits : label;
  return `${name.padStart(LABEL_WIDTH)} ${bar} ${`${value}`.padEnd(VALUE_WIDTH)}`;
}

export function bendCell(bend: number, width: number, look: Look): string {
  const bar = centredBar(bend / 8192, width - LABEL_WIDTH - VALUE_WIDTH - 2, look);
  return `${"bend".padStart(LABEL_WIDTH)} ${bar} ${
    `${bend > 0 ? "+" : ""}${bend}`.padEnd(VALUE_WIDTH)
  }`;
}

/** Fills from the left, for a share from 0 to 1. */
function levelBar(share: number, width: number, { paint, colour }: Look): string {
  const halves = share > 0 ? Math.max(1, Math.round(share * width * 2)) : 0;
  const filled = "━".repeat(halves >> 1) + (halves % 2 === 1 ? "╸" : "");
  return paint(`38;5;${colour}`, filled) + paint(DIM, "┄".repeat(width - filled.length));
}

/** Fills from the middle, for a share from -1 to 1. */
export function centredBar(share: number, width: number, { paint, colour }: Look): string {
  const side = (width - 1) >> 1;
  const length = Math.ceil(Math.abs(share) * side);
  const filled = paint(`38;5;${colour}`, "━".repeat(length));
  const rest = (columns: number): string => paint(DIM, "┄".repeat(columns));
  const left = share < 0 ? rest(side - length) + filled : rest(side);
  const right = share > 0 ? filled + rest(side - length) : rest(side);
  return left + paint(DIM, "┼") + right + " ".repeat(width - 2 * side - 1);
}
