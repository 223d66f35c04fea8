import { hex, show } from "./check.ts";
import { controllerName } from "./names.ts";
import { noteName, type NoteNameOptions, noteNumber } from "./note_name.ts";
import { checkMessage, fieldOf, type Layout, LAYOUTS } from "./table.ts";
import type { Message } from "./types.ts";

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
  const words = message.type === "sysex"
    ? Array.from(message.data, hex)
    : fields.map(({ name }) => {
      const value = fieldOf(message, name);
      return `${name}=${name === "note" ? noteName(value, options) : value}`;
    });
  return [message.type, ...words].join(" ");
}

/**
 * Reads the text form of a message, in any letter case. Values go by name or in argument order,
 * and notes and controllers by name or number. Text of another form throws a `SyntaxError`, and
 * a value out of range a `RangeError`.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { controlChange, noteOn, parseMessage } from "@tactus/midi";
 *
 * assertEquals(parseMessage("noteOn channel=1 note=C4 velocity=100"), noteOn(1, 60, 100));
 * assertEquals(parseMessage("controlchange 2 sustain 127"), controlChange(2, 64, 127));
 * ```
 */
export function parseMessage(text: string, options: NoteNameOptions = {}): Message {
  if (typeof text !== "string") {
    throw new TypeError(`Cannot parse a message as it must be text: received ${show(text)}`);
  }
  const refuse = (cause: string): never => {
    throw new SyntaxError(`Cannot parse ${show(text)} as ${cause}`);
  };
  const [type = "", ...words] = text.split("=").map((part) => part.trim()).join("=")
    .split(/[\s,]+/).filter((word) => word !== "");
  const layout = LAYOUTS.find((each) => each.type.toLowerCase() === type.toLowerCase()) ??
    refuse(`${show(type)} is no message type (known: ${LAYOUTS.map((l) => l.type).join(", ")})`);
  const fields = layout.type === "sysex"
    ? { data: parseHex(words, refuse) }
    : parseFields(layout, words, options, refuse);
  const message = { type: layout.type, ...fields } as Message;
  checkMessage("parse", message);
  return message;
}

type Refuse = (cause: string) => never;

function parseHex(words: readonly string[], refuse: Refuse): Uint8Array {
  const pairs = words.flatMap((word) => {
    const digits = word.replace(/^0x/i, "");
    if (!/^[\da-f]+$/i.test(digits) || digits.length % 2 !== 0) {
      refuse(`${show(word)} is not bytes of two hex digits each`);
    }
    return digits.match(/../g) ?? [];
  });
  const bytes = Uint8Array.from(pairs, (pair) => parseInt(pair, 16));
  // Manuals print SysEx with its frame, and neither byte can be data.
  return bytes[0] === 0xf0 && bytes.at(-1) === 0xf7 ? bytes.slice(1, -1) : bytes;
}

function parseFields(
  { type, fields }: Layout,
  words: readonly string[],
  options: NoteNameOptions,
  refuse: Refuse,
): Record<string, number> {
  const names = fields.map(({ name }) => name);
  const takes = `${type} takes ${names.join(", ") || "no values"}`;
  const given = new Map<string, string>();
  for (const word of words) {
    const sign = word.indexOf("=");
    const name = sign < 0 ? names.find((n) => !given.has(n)) : word.slice(0, sign).toLowerCase();
    if (name === undefined || !names.includes(name) || given.has(name)) {
      return refuse(`${show(word)} has no place (${takes})`);
    }
    given.set(name, word.slice(sign + 1));
  }
  return Object.fromEntries(names.map((name) => {
    const word = given.get(name) ?? refuse(`${name} is missing (${takes})`);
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
