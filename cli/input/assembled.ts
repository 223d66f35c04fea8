import {
  type ControlChange,
  Controller,
  type ControllerChange,
  type ParameterChange,
  Rpn,
  toControlChanges,
} from "../../mod.ts";
import { excerpt } from "../shell/terminal.ts";

const POSITIONAL = ["channel", "number", "value"];

/** Reads an `rpn`, `nrpn` or `controller` as `monitor` prints it, or with its values in order. */
export function parseAssembled(word: string, rest: string): ControlChange[] {
  const names = [...POSITIONAL, "bits", ...word === "controller" ? [] : ["action"]];
  const takes = `${word} takes ${names.join(", ")}`;
  const given = new Map<string, string>();
  for (const part of rest.replace(/ ?= ?/g, "=").split(/[ ,]+/).filter((part) => part !== "")) {
    const sign = part.indexOf("=");
    const name = sign < 0
      ? POSITIONAL.find((name) => !given.has(name))
      : part.slice(0, sign).toLowerCase();
    if (name === undefined || !names.includes(name) || given.has(name)) {
      throw new SyntaxError(`${excerpt(part)} has no place (${takes})`);
    }
    given.set(name, part.slice(sign + 1));
  }
  const read = (name: string, known: Readonly<Record<string, number>> = {}): number => {
    const text = given.get(name);
    if (text === undefined) throw new SyntaxError(`${name} is missing (${takes})`);
    const value = numberOf(text, known);
    if (value === undefined) throw new SyntaxError(`${excerpt(text)} is no ${name}`);
    return value;
  };
  const action = given.get("action")?.toLowerCase() ?? "set";
  const bits = given.has("bits") ? read("bits") : action === "set" ? 14 : 7;
  const channel = read("channel");
  const number = read("number", word === "controller" ? Controller : word === "rpn" ? Rpn : {});
  const value = read("value");
  // `toControlChanges` checks every field.
  const change = word === "controller"
    ? { type: "controller", channel, controller: number, value, bits }
    : { type: "parameter", channel, registered: word === "rpn", number, value, bits, action };
  return toControlChanges(change as ParameterChange | ControllerChange);
}

/** A number, a name for one, or its halves as in "9:82". */
function numberOf(text: string, known: Readonly<Record<string, number>>): number | undefined {
  if (/^([+-]?\d+|0x[\da-f]+)$/i.test(text)) return Number(text);
  const [, msb, lsb] = /^(\d+):(\d+)$/.exec(text)?.map(Number) ?? [];
  if (msb < 128 && lsb < 128) return msb << 7 | lsb;
  return Object.entries(known).find(([name]) => name.toLowerCase() === text.toLowerCase())?.[1];
}
