import { BOLD, DIM, type Paint, plain, printable } from "../shell/terminal.ts";
import { describe } from "../show/describe.ts";
import { count, shortPortName } from "../show/words.ts";
import { fit } from "./bars.ts";
import type { Board, ChannelView } from "./board.ts";
import { type Canvas, fullRows, oneRow, twoRows } from "./channel_rows.ts";
import { statusRows } from "./status_rows.ts";

const NARROWEST = 30;

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** From the largest to the smallest. */
const LAYOUTS: readonly ((view: ChannelView, canvas: Canvas) => string[])[] = [
  (view, canvas) => [...fullRows(view, canvas, 8), ""],
  (view, canvas) => [...fullRows(view, canvas, 2), ""],
  (view, canvas) => fullRows(view, canvas, 2),
  (view, canvas) => fullRows(view, canvas, 1),
  twoRows,
  oneRow,
];

/** The rows for time code, MPE zones and the active channels, in the largest layout that fits. */
export function drawChannels(board: Board, { columns, rows }: Size, paint: Paint): string[] {
  if (columns < NARROWEST) return [fit("Too narrow", columns)];
  const views = board.channels();
  const status = statusRows(board).map((row) => paint(BOLD, fit(row, columns).trimEnd()));
  if (views.length === 0) {
    return status.length > 0 ? status : [paint(DIM, "Play a note or turn a knob")];
  }
  const room = rows - status.length;
  const canvas = { width: columns, paint, names: board.names };
  let lines: string[] = [];
  for (const layout of LAYOUTS) {
    lines = views.flatMap((view) => layout(view, canvas));
    if (lines.at(-1) === "") lines.pop();
    if (lines.length <= room) return [...status, ...lines];
  }
  const kept = lines.slice(0, Math.max(0, room - 1));
  return [
    ...status,
    ...kept,
    paint(DIM, `and ${count(lines.length - kept.length, "more channel")}`),
  ];
}

/** A whole screen: the ports, the channels, and the last thing that happened. */
export function drawScreen(board: Board, size: Size, paint: Paint, hint: string): string[] {
  const { columns, rows } = size;
  const ports = printable([...board.ports].map(shortPortName).join(", ")) || "no input";
  const header = columns < NARROWEST
    ? ""
    : paint(BOLD, "tactus  ") + fit(ports, columns - hint.length - 9) + paint(DIM, ` ${hint}`);
  const { latest } = board;
  const news = typeof latest === "string"
    ? printable(latest)
    : describe(latest, plain, board.names);
  const body = drawChannels(board, { columns, rows: rows - 2 }, paint);
  const spare = Math.max(0, rows - 2 - body.length);
  return [
    header,
    ...spare > 0 ? [""] : [],
    ...body,
    ...Array<string>(Math.max(0, spare - 1)).fill(""),
    paint(DIM, fit(news, columns).trimEnd()),
  ].slice(0, rows);
}
