import { show } from "./check.ts";
import { formatHex, HexReader } from "./hex.ts";
import { controllerName } from "./names.ts";
import { noteName, type NoteNameOptions, noteNumber } from "./note_name.ts";
import { checkMessage, fieldOf, type Layout, LAYOUTS } from "./table.ts";
import type { Message, MessageType } from "./types.ts";

const SHORT_NAMES: Readonly<Record<string, MessageType>> = {
  on: "noteOn",
  off: "noteOff",
  cc: "controlChange",
  pc: "programChange",
};

/**
 * A message as one line of text, which {@linkcode parseMessage} reads back.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { formatMessage, noteOn, sysex } from "@tactus/midi";
 *
 * assertEquals(formatMessage(noteOn(1, 61, 100)), "noteOn channel=1 note=C#4 velocity=100");
 * assertEquals(formatMessage(sysex([0x7e, 0x7f, 6, 1])), "sysex 7E 7F 06 01");
 * ```
 */
export function formatMessage(message: Message, options: NoteNameOptions = {}): string {
  const { fields } = checkMessage("format", message);
  if (message.type === "sysex") return `sysex ${formatHex(message.data)}`.trimEnd();
  const words = fields.map(({ name }) => {
    const value = fieldOf(message, name);
    return `${name}=${name === "note" ? noteName(value, options) : value}`;
  });
  return [message.type, ...words].join(" ");
}

/**
 * Reads the text form of a message, in any letter case. Values go by name or in argument order,
 * and notes and controllers by name or number. `on`, `off`, `cc` and `pc` are short for their types.
 * Text of another form throws a `SyntaxError`, and a value out of range a `RangeError`.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { controlChange, noteOn, parseMessage } from "@tactus/midi";
 *
 * assertEquals(parseMessage("noteOn channel=1 note=C4 velocity=100"), noteOn(1, 60, 100));
 * assertEquals(parseMessage("cc 2 sustain 127"), controlChange(2, 64, 127));
 * ```
 */
export function parseMessage(text: string, options: NoteNameOptions = {}): Message {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot parse a message as it must be text: received ${show(text)}`);
  }
  const refuse = (cause: string): never => {
    throw new SyntaxError(`Cannot parse ${show(text)} as ${cause}`);
  };
  const [head, word] = /^[\s,]*([^\s,]*)/.exec(text)!;
  const name = word.toLowerCase();
  const layout =
    LAYOUTS.find(({ type }) => type.toLowerCase() === name || type === SHORT_NAMES[name]) ??
      refuse(`${show(word)} is no message type (known: ${LAYOUTS.map((l) => l.type).join(", ")})`);
  const values = text.slice(head.length);
  // Few instruments heed the velocity of a release, so people who type "off" leave it out.
  const defaults: Record<string, string> = name === "off" ? { velocity: "64" } : {};
  const fields = layout.type === "sysex"
    ? { data: parseSysexData(values, refuse) }
    : parseFields(layout, values, defaults, options, refuse);
  const message = { type: layout.type, ...fields } as Message;
  checkMessage("parse", message);
  return message;
}

type Refuse = (cause: string) => never;

function parseSysexData(text: string, refuse: Refuse): Uint8Array {
  // All other values of the text form are decimal, so single digits suggest that these are too.
  const [digit] = /(?<![^\s,])[\da-f](?![^\s,])/i.exec(text) ?? [];
  if (digit !== undefined) refuse(`${show(digit)} is not bytes of two hex digits each`);
  const bytes = new HexReader().read(text);
  // Manuals print SysEx with its frame, and neither byte can be data.
  return bytes[0] === 0xf0 && bytes.at(-1) === 0xf7 ? bytes.slice(1, -1) : bytes;
}

function parseFields(
  { type, fields }: Layout,
  text: string,
  defaults: Readonly<Record<string, string>>,
  options: NoteNameOptions,
  refuse: Refuse,
): Record<string, number> {
  const names = fields.map(({ name }) => name);
  const takes = `${type} takes ${names.join(", ") || "no values"}`;
  const given = new Map<string, string>();
  const tight = text.split("=").map((part) => part.trim()).join("=");
  for (const [word] of tight.matchAll(/[^\s,]+/g)) {
    const sign = word.indexOf("=");
    const name = sign < 0 ? names.find((n) => !given.has(n)) : word.slice(0, sign).toLowerCase();
    if (name === undefined || !names.includes(name) || given.has(name)) {
      return refuse(`${show(word)} has no place (${takes})`);
    }
    given.set(name, word.slice(sign + 1));
  }
  return Object.fromEntries(names.map((name) => {
    const word = given.get(name) ?? defaults[name] ?? refuse(`${name} is missing (${takes})`);
    return [name, parseValue(name, word, options) ?? refuse(`${show(word)} is no ${name}`)];
  }));
}

function parseValue(name: string, word: string, options: NoteNameOptions): number | undefined {
  if (/^([+-]?\d+|0x[\da-f]+)$/i.test(word)) return Number(word) + 0;
  if (name === "note") return noteNumber(word, options);
  if (name !== "controller") return undefined;
  for (let controller = 0; controller < 128; controller++) {
    if (controllerName(controller)?.toLowerCase() === word.toLowerCase()) return controller;
  }
  return undefined;
}
