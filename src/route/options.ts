import {
  badNumber,
  checkDuration,
  checkFunction,
  checkInteger,
  checkKnownOptions,
  show,
} from "../message/check.ts";
import { noteNumber } from "../message/note_name.ts";
import { LAYOUTS } from "../message/table.ts";
import type { Message, MessageType } from "../message/types.ts";

/** What a route lets through, and what it changes. The first three apply to messages as they come. */
export interface RouteOptions {
  /** The channels that pass. Messages without a channel are not affected. */
  readonly channels?: readonly number[];
  /** The types that pass. The default is all but `"activeSensing"`. */
  readonly types?: readonly MessageType[];
  /** The lowest and the highest key that pass, as numbers or names. */
  readonly notes?: readonly [lowest: number | string, highest: number | string];
  /** Puts every channel message on this channel. */
  readonly toChannel?: number;
  /** Semitones, -127 to 127. A note that is pushed out of range is left out. */
  readonly transpose?: number;
  /** New numbers for controllers: `{ 1: 74 }` makes the modulation wheel a filter control. */
  readonly controllers?: Readonly<Record<number, number>>;
  /** A curve for the starts of notes. It is sampled once, rounded, and kept within 1 to 127. */
  readonly velocity?: (velocity: number) => number;
  /** Milliseconds after arrival. */
  readonly delay?: number;
  /**
   * Replaces each message that the other options have let through and changed. Only this runs on
   * the script's thread, so with it the route waits while the script is busy.
   */
  readonly map?: (message: Message) => Message | readonly Message[] | undefined;
}

/** Passes the messages of an input on to an output. */
export interface Route extends Disposable {
  /**
   * Changes the options that it is given, and keeps the rest. `undefined` gives an option its
   * default again. A note that sounds still ends where it began.
   */
  update(options: RouteOptions): void;
  /** Ends the route's own notes and pedals, and passes nothing more. Both ports stay open. */
  close(): void;
}

/** Checked options as plain data, which can cross to the real-time thread. */
export interface Rules {
  /** A bit for each channel, from 0. */
  readonly channels: number;
  /** The status bytes that pass, those of channel messages as on channel 1. */
  readonly statuses: readonly number[];
  readonly notes: readonly [number, number];
  /** As on the wire, 0 to 15. */
  readonly toChannel: number | null;
  readonly transpose: number;
  readonly controllers: readonly number[];
  readonly velocity: readonly number[];
  readonly delay: number;
  /** Whether there is a map. */
  readonly map: boolean;
}

const allValues = (): number[] => Array.from({ length: 128 }, (_, value) => value);

const RULE_OF_OPTION: {
  readonly [Name in keyof Rules as Name extends "statuses" ? "types" : Name]: (
    action: string,
    options: RouteOptions,
  ) => Partial<Rules>;
} = {
  channels: (action, { channels }) => ({
    channels: channels === undefined ? 0xffff : checkList(action, "channels", channels)
      .reduce(
        (bits: number, each) => bits | 1 << checkInteger(action, "a channel", each, 1, 16) - 1,
        0,
      ),
  }),
  types: (action, { types }) => ({
    statuses: types === undefined
      ? LAYOUTS.filter(({ type }) => type !== "activeSensing").map(({ status }) => status)
      : checkList(action, "types", types).map((type) => statusOf(action, type)),
  }),
  notes: (action, { notes = [0, 127] }) => ({ notes: checkRange(action, notes) }),
  toChannel: (action, { toChannel }) => ({
    toChannel: toChannel === undefined
      ? null
      : checkInteger(action, "toChannel", toChannel, 1, 16) - 1,
  }),
  transpose: (action, { transpose = 0 }) => ({
    transpose: checkInteger(action, "transpose", transpose, -127, 127),
  }),
  controllers: (action, { controllers = {} }) => ({ controllers: renumber(action, controllers) }),
  velocity: (action, { velocity = (value) => value }) => ({ velocity: sample(action, velocity) }),
  delay: (action, { delay = 0 }) => ({ delay: checkDuration(action, "delay", delay) }),
  map(action, { map }) {
    if (map !== undefined) checkFunction(action, "map", map);
    return { map: map !== undefined };
  },
};

/** The rules for `options`. Those that it leaves out are taken from `earlier`, or are the defaults. */
export function toRules(action: string, options: RouteOptions, earlier?: Rules): Rules {
  checkKnownOptions(action, options, Object.keys(RULE_OF_OPTION));
  const changes = Object.entries(RULE_OF_OPTION)
    .filter(([name]) => earlier === undefined || name in options)
    .map(([, ruleOf]) => ruleOf(action, options));
  return Object.assign({}, earlier, ...changes);
}

function checkList(action: string, name: string, list: unknown): unknown[] {
  if (Array.isArray(list)) return Array.from(list);
  throw new TypeError(`Cannot ${action} as ${name} must be an array: received ${show(list)}`);
}

function statusOf(action: string, type: unknown): number {
  const layout = LAYOUTS.find((each) => each.type === type);
  if (layout !== undefined) return layout.status;
  const known = LAYOUTS.map((each) => each.type).join(", ");
  throw new RangeError(`Cannot ${action} as ${show(type)} is no type of message (known: ${known})`);
}

function checkRange(action: string, notes: unknown): [number, number] {
  const list = checkList(action, "notes", notes);
  if (list.length !== 2) {
    throw new RangeError(
      `Cannot ${action} as notes must be [lowest, highest]: received a list of ${list.length}`,
    );
  }
  const [lowest, highest] = list.map((note) => {
    if (typeof note !== "string") return checkInteger(action, "a note", note, 0, 127);
    const number = noteNumber(note);
    if (number !== undefined) return number;
    throw new RangeError(
      `Cannot ${action} as a note must be 0 to 127 or a name from "C-1" to "G9": ` +
        `received ${show(note)}`,
    );
  });
  if (lowest <= highest) return [lowest, highest];
  throw new RangeError(
    `Cannot ${action} as notes must be [lowest, highest]: ${show(list[0])} is above ${
      show(list[1])
    }`,
  );
}

function renumber(action: string, controllers: unknown): number[] {
  if (typeof controllers !== "object" || !controllers || Symbol.iterator in controllers) {
    throw new TypeError(
      `Cannot ${action} as controllers must be a plain object such as { 1: 74 }: ` +
        `received ${show(controllers)}`,
    );
  }
  const table = allValues();
  for (const [key, to] of Object.entries(controllers)) {
    const from = checkInteger(action, "a controller", /^-?\d+$/.test(key) ? +key : key, 0, 127);
    table[from] = checkInteger(action, `the new number of controller ${from}`, to, 0, 127);
  }
  return table;
}

function sample(action: string, curve: (velocity: number) => number): number[] {
  checkFunction(action, "velocity", curve);
  return allValues().map((velocity) => {
    if (velocity === 0) return 0;
    const result = curve(velocity);
    if (typeof result !== "number" || Number.isNaN(result)) {
      throw badNumber(action, `velocity(${velocity})`, "a number", result);
    }
    return Math.min(127, Math.max(1, Math.round(result)));
  });
}
