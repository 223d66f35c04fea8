import {
  type ControllerChange,
  controllerName,
  type FileMessage,
  formatHex,
  formatMessage,
  isNoteStart,
  type Message,
  type NoteNameOptions,
  type ParameterChange,
  type QuarterFrame,
  readQuarterFrames,
  rpnName,
} from "../../mod.ts";
import type { Arguments, Option } from "../shell/arguments.ts";
import { DIM, type Paint, quote } from "../shell/terminal.ts";
import { labelOf, nameOfSysex } from "./sysex_names.ts";
import { FILE_TYPES } from "./types.ts";

/** Anything that `monitor` or `dump` prints as a line. */
export type Shown = FileMessage | ParameterChange | ControllerChange;

export const MIDDLE_C_OPTION: Option = {
  value: "OCTAVE",
  help: "The octave of note 60 in note names (default: 4)",
};

const STYLES: Readonly<Record<string, string>> = {
  noteOn: DIM,
  noteOff: DIM,
  controlChange: "36",
  controller: "1;36",
  parameter: "1;35",
  programChange: "33",
  pitchBend: "34",
};
const PIECES = ["frames", "seconds", "minutes", "hours"];
/** From seven flats to seven sharps; the minor keys start three further on. */
const FIFTHS = "Cb Gb Db Ab Eb Bb F C G D A E B F# C# G# D# A#".split(" ");

export function noteNamesOf(args: Arguments): NoteNameOptions {
  return { middleC: args.integer("middle-c", 0, 9) };
}

/** The word that a message's line starts with. */
export function wordOf(message: Shown): string {
  if (message.type !== "parameter") return message.type;
  return message.registered ? "rpn" : "nrpn";
}

/** A message in the form that `send` reads, with what its numbers mean as a comment. */
export function describe(message: Shown, paint: Paint, names: NoteNameOptions = {}): string {
  return lineOf(message, commentOn(message), paint, names);
}

/** As `describe`, for the messages of one stream in order: it also names running time code. */
export function describer(paint: Paint, names: NoteNameOptions): (message: Shown) => string {
  let pieces: QuarterFrame[] = [];
  return (message) => {
    if (message.type !== "quarterFrame") return describe(message, paint, names);
    // Pieces count from 0 to 7, or from 7 to 0 in reverse play.
    const expected = pieces[0]?.piece === 7 ? 7 - pieces.length : pieces.length;
    if (message.piece === expected) pieces.push(message);
    else pieces = message.piece === 0 || message.piece === 7 ? [message] : [];
    const timecode = pieces.length === 8 ? readQuarterFrames(pieces.splice(0)) : undefined;
    if (timecode === undefined) return describe(message, paint, names);
    const direction = message.piece === 0 ? ", in reverse" : "";
    return lineOf(message, `time code ${labelOf(timecode)}${direction}`, paint, names);
  };
}

function lineOf(
  message: Shown,
  comment: string | undefined,
  paint: Paint,
  names: NoteNameOptions,
): string {
  const word = wordOf(message);
  const style = isNoteStart(message) ? "32" : STYLES[message.type] ?? "1";
  return paint(style, word) + textOf(message, names).slice(word.length) +
    (comment ? paint(DIM, `  # ${comment}`) : "");
}

/** A message for a JSON line. A text's original bytes are left out: only `convert` needs them. */
export function toJson(message: Shown): object {
  return "original" in message ? { type: message.type, text: message.text } : message;
}

function textOf(message: Shown, names: NoteNameOptions): string {
  if (message.type === "parameter") {
    const { channel, number, value, bits, action } = message;
    const manner = action !== "set" ? ` action=${action}` : bits === 7 ? " bits=7" : "";
    return `${wordOf(message)} channel=${channel} number=${number} value=${value}${manner}`;
  }
  if (message.type === "controller") {
    const { channel, controller, value } = message;
    return `controller channel=${channel} number=${controller} value=${value}`;
  }
  if (!FILE_TYPES.includes(message.type)) return formatMessage(message as Message, names);
  if ("text" in message) return `${message.type} ${quote(message.text)}`;
  return Object.entries(message)
    .map(([name, value]) =>
      name === "type" ? value : name === "data" ? formatHex(value) : `${name}=${value}`
    )
    .join(" ").trimEnd();
}

function commentOn(message: Shown): string | undefined {
  const halves = (number: number): string => `${number >> 7}:${number & 0x7f}`;
  switch (message.type) {
    case "controlChange":
      return controllerName(message.controller);
    case "controller":
      return `${controllerName(message.controller) ?? "value"} ${halves(message.value)}`;
    case "parameter":
      return message.registered && rpnName(message.number) || `number ${halves(message.number)}`;
    case "sysex":
      return nameOfSysex(message);
    case "quarterFrame":
      return `time code ${PIECES[message.piece >> 1]}, ${message.piece & 1 ? "high" : "low"} bits`;
    case "tempo":
      return `${Number((60e6 / message.microsecondsPerQuarter).toFixed(2))} BPM`;
    case "keySignature":
      return message.minor
        ? `${FIFTHS[message.sharps + 10]} minor`
        : `${FIFTHS[message.sharps + 7]} major`;
    default:
      return undefined;
  }
}
