import { noteName, type NoteNameOptions } from "../../mod.ts";
import { BOLD, DIM, type Paint } from "../shell/terminal.ts";
import { bendCell, centredBar, controlCell, fit } from "./bars.ts";
import type { ChannelView } from "./board.ts";
import { keyboard, type Look, strip } from "./keyboard.ts";
import { programName } from "./programs.ts";

const MARGIN = "    ";
const CELL_WIDTH = 25;
const COLOURS = [39, 208, 41, 170, 178, 203, 37, 135];

export interface Canvas {
  readonly width: number;
  readonly paint: Paint;
  readonly names: NoteNameOptions;
}

/** A title, a keyboard, and up to `barRows` rows of bars. */
export function fullRows(view: ChannelView, canvas: Canvas, barRows: number): string[] {
  const look = lookOf(view, canvas);
  const room = canvas.width - MARGIN.length;
  const across = Math.max(1, Math.floor(room / CELL_WIDTH));
  const cells = [
    bendCell(view.bend, CELL_WIDTH, look),
    ...cellsOf(view, across * barRows - 1, CELL_WIDTH, look),
  ];
  const program = programOf(view).slice(0, room);
  const notes = fit(`  ${noteNames(view, canvas)}`, room - program.length).trimEnd();
  const bars = Array.from(
    { length: Math.ceil(cells.length / across) },
    (_, row) => cells.slice(row * across, (row + 1) * across).join(""),
  );
  return [
    badge(view, look) + look.paint(BOLD, program) + look.paint(`38;5;${look.colour}`, notes),
    ...[...keyboard(view.notes, room, look), ...bars].map((row) => MARGIN + row),
  ];
}

/** The program and bars, over a thin keyboard. */
export function twoRows(view: ChannelView, canvas: Canvas): string[] {
  const look = lookOf(view, canvas);
  const room = canvas.width - MARGIN.length;
  const across = Math.max(0, Math.floor(room / CELL_WIDTH) - 1);
  const cells = across === 0 ? [] : [
    bendCell(view.bend, CELL_WIDTH, look),
    ...cellsOf(view, across - 1, CELL_WIDTH, look),
  ];
  const program = fit(programOf(view, "short"), CELL_WIDTH);
  const notes = room > 72 ? fit(` ${noteNames(view, canvas)}`, room - 64).trimEnd() : "";
  return [
    badge(view, look) + look.paint(BOLD, program) + cells.join(""),
    MARGIN + strip(view.notes, room, look) + look.paint(`38;5;${look.colour}`, notes),
  ];
}

/** The program's number, a thin keyboard, the bend and the controls that moved last. */
export function oneRow(view: ChannelView, canvas: Canvas): string[] {
  const look = lookOf(view, canvas);
  const [programWidth, bendWidth, cellWidth] = canvas.width >= 110
    ? [22, 7, CELL_WIDTH]
    : [4, 5, 22];
  const room = canvas.width - MARGIN.length - programWidth - bendWidth - 1;
  // The 88 keys of a piano take 44 columns, and all 128 take 64.
  const keys = room >= 64 + 2 * cellWidth ? 64 : Math.min(44, room);
  const program = programWidth > 4
    ? programOf(view, "short")
    : view.hasProgram
    ? `${view.program}`
    : "-";
  return [
    badge(view, look) + look.paint(view.hasProgram ? BOLD : DIM, fit(program, programWidth)) +
    `${strip(view.notes, keys, look)} ${centredBar(view.bend / 8192, bendWidth, look)}` +
    cellsOf(view, Math.floor((room - keys) / cellWidth), cellWidth, look).join(""),
  ];
}

function lookOf({ channel }: ChannelView, { paint }: Canvas): Look {
  return { paint, colour: COLOURS[(channel - 1) % COLOURS.length] };
}

function badge({ channel }: ChannelView, { paint, colour }: Look): string {
  return `${paint(`1;38;5;${colour}`, `${channel}`.padStart(2))}  `;
}

function programOf(view: ChannelView, form: "long" | "short" = "long"): string {
  const { channel, program, bank, hasProgram } = view;
  if (!hasProgram) return "no program yet";
  const name = programName(channel, program);
  if (form === "short") return `${program} ${name}`;
  return `program ${program} (${name})${bank === 0 ? "" : `, bank ${bank >> 7}:${bank & 0x7f}`}`;
}

function noteNames({ notes }: ChannelView, { names }: Canvas): string {
  return notes.map(({ note }) => noteName(note, names)).join(" ");
}

/** The controls that moved last, in an order that does not change as they move. */
function cellsOf({ controls }: ChannelView, most: number, width: number, look: Look): string[] {
  return controls.slice(0, most).sort((a, b) => a.key - b.key)
    .map((control) => controlCell(control, width, look));
}
