// Reads the events that only files have, in the form that `describe` prints.
import { type FileMessage, tempoFromBpm, timeSignature, writeMidiFile } from "../../mod.ts";
import { excerpt, messageOf } from "../shell/terminal.ts";
import { readHex, tidy } from "./typed.ts";

/** The named fields of each type that holds no text. `data` is the hex after them. */
const FIELDS: Readonly<Record<string, readonly string[]>> = {
  sequenceNumber: ["number"],
  channelPrefix: ["channel"],
  midiPort: ["port"],
  endOfTrack: [],
  tempo: ["microsecondsPerQuarter"],
  smpteOffset: ["framesPerSecond", "hours", "minutes", "seconds", "frames", "subframes"],
  timeSignature: ["numerator", "denominator", "clocksPerClick", "thirtySecondsPerQuarter"],
  keySignature: ["sharps", "minor"],
  sequencerSpecific: ["data"],
  unknownMeta: ["metaType", "data"],
  sysexStart: ["data"],
  sysexEscape: ["data"],
};

const SHORT_FORMS: Readonly<Record<string, string>> = {
  tempo: " or bpm=",
  timeSignature: " or a fraction such as 3/4",
};

/** Reads what follows the word `type`. Values need their names: "tempo 120" has two readings. */
export function parseFileEvent(type: string, text: string): FileMessage {
  const fields = type in FIELDS
    ? parseShortForm(type, tidy(text)) ?? parseFields(type, tidy(text))
    : parseText(type, text.trim());
  return checkFileEvent({ type, ...fields } as FileMessage);
}

/** Reads "tempo bpm=100" and "timeSignature 3/4", which spare a person the arithmetic. */
function parseShortForm(type: string, text: string): FileMessage | undefined {
  const [, bpm] = /^bpm ?= ?(\d+(?:\.\d+)?)$/i.exec(text) ?? [];
  if (type === "tempo" && bpm !== undefined) return tempoFromBpm(Number(bpm));
  const [, beats, unit] = /^(\d+) ?\/ ?(\d+)$/.exec(text) ?? [];
  if (type !== "timeSignature" || beats === undefined) return undefined;
  return timeSignature(Number(beats), Number(unit));
}

/** Gives back `message` if a file can hold it. The writer has the rules for every type. */
export function checkFileEvent(message: FileMessage): FileMessage {
  try {
    writeMidiFile({ format: 0, division: 1, tracks: [[{ tick: 0, message }]] });
    return message;
  } catch (cause) {
    const fault = messageOf(cause).replace("Cannot write", "Cannot parse");
    throw new SyntaxError(fault.replace(" (track 0, tick 0)", ""), { cause });
  }
}

function parseFields(type: string, text: string): object {
  const names = FIELDS[type].filter((name) => name !== "data");
  const listed = names.map((name) => `${name}=`).join(", ") || "no named values";
  const takes = `${type} takes ${listed}${SHORT_FORMS[type] ?? ""}`;
  const given = new Map<string, number | boolean | Uint8Array>();
  let rest = text;
  for (let field; (field = /^[ ,]*(\w+) ?= ?([^ ,]*)/.exec(rest)) !== null;) {
    const [whole, word, value] = field;
    const name = names.find((name) => name.toLowerCase() === word.toLowerCase());
    if (name === undefined || given.has(name)) {
      throw new SyntaxError(`${excerpt(whole.trim())} has no place (${takes})`);
    }
    given.set(name, parseValue(name, value));
    rest = rest.slice(whole.length);
  }
  if (FIELDS[type].includes("data")) given.set("data", readHex(rest));
  else if (/[^ ,;]/.test(rest)) {
    throw new SyntaxError(`${excerpt(rest.trim())} has no place (${takes})`);
  }
  const missing = names.find((name) => !given.has(name));
  if (missing !== undefined && type !== "sequenceNumber") {
    throw new SyntaxError(`${missing} is missing (${takes})`);
  }
  return Object.fromEntries(given);
}

function parseValue(name: string, word: string): number | boolean {
  if (/^(true|false)$/i.test(word)) return word.toLowerCase() === "true";
  if (/^([+-]?\d+(\.\d+)?|0x[\da-f]+)$/i.test(word)) return Number(word) + 0;
  throw new SyntaxError(`${excerpt(word)} is no ${name}`);
}

/** Reads a JSON string and, from `convert`, the bytes that a file not in UTF-8 had for it. */
function parseText(type: string, text: string): object {
  let end = 1;
  while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
  if (text[0] !== '"' || end >= text.length) {
    throw new SyntaxError(
      `${type} takes its text in straight double quotes, as in ${type} "Intro"`,
    );
  }
  const spelled = text.slice(0, end + 1);
  let value: string;
  try {
    value = JSON.parse(spelled.replaceAll("\t", "\\t"));
  } catch {
    throw new SyntaxError(`${excerpt(spelled)} has a wrong escape: write \\\\ for a backslash`);
  }
  const rest = tidy(text.slice(end + 1)).trim();
  if (!/[^ ,;]/.test(rest)) return { text: value };
  const [head, encoding] = /^encoding ?= ?(\S+) bytes ?=/i.exec(rest) ?? [];
  if (head === undefined) {
    throw new SyntaxError(`${excerpt(rest)} has no place after the text: write \\" for a quote`);
  }
  return { text: value, original: { encoding, bytes: readHex(rest.slice(head.length)) } };
}
