import {
  type ControllerChange,
  controllerName,
  type FileMessage,
  formatMessage,
  isNoteStart,
  type Message,
  type NoteNameOptions,
  type ParameterChange,
  rpnName,
} from "../../mod.ts";
import type { Arguments, Option } from "../shell/arguments.ts";
import { DIM, type Paint, quote } from "../shell/terminal.ts";
import { FILE_TYPES } from "./types.ts";
import { hex } from "./words.ts";

/** Anything that gets a line. */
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
  const word = wordOf(message);
  const style = isNoteStart(message) ? "32" : STYLES[message.type] ?? "1";
  const comment = commentOn(message);
  return paint(style, word) + textOf(message, names).slice(word.length) +
    (comment ? paint(DIM, `  # ${comment}`) : "");
}

/** A message for a JSON line. The bytes behind a text are only of use in a rewrite. */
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
      name === "type" ? value : name === "data" ? hex(value) : `${name}=${value}`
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
