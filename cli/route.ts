import { type MessageType, MidiError, noteNumber, type RouteOptions } from "../mod.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { reportOn, warner } from "./shell/inputs.ts";
import { openMidi, OUTPUT_OPTIONS, rateOf, SYSTEM_OPTIONS, WAIT_OPTION } from "./shell/midi.ts";
import { nextSignal } from "./shell/signals.ts";
import { messageOf, quote, tell } from "./shell/terminal.ts";
import { MIDDLE_C_OPTION, noteNamesOf } from "./show/describe.ts";
import { channelsIn, FILTER_OPTIONS } from "./show/filter.ts";
import { MESSAGE_TYPES } from "./show/types.ts";

const TYPE_GROUPS: Readonly<Record<string, readonly string[]>> = {
  note: ["noteOn", "noteOff"],
  cc: ["controlChange"],
  pc: ["programChange"],
  clock: ["timingClock", "songStart", "songContinue", "songStop", "songPosition"],
};

export const route: Command = {
  name: "route",
  summary: "Pass an input on to an output, filtered and changed",
  operands: "FROM TO",
  details:
    `It runs until Ctrl-C, and goes on when a device is plugged in again. For a split, run it once for
    each half, and give one of them --types, so that the keyboard's clock passes only once.`,
  options: {
    channels: { ...FILTER_OPTIONS.channel, alias: "channel" },
    types: {
      value: "TYPES",
      alias: "only",
      repeats: true,
      help: "Only these types, as in note,pitchBend (default: all but activeSensing)",
    },
    notes: { value: "LOW-HIGH", help: "Only these keys, as in C4-C8 or 0-59" },
    "to-channel": { value: "CHANNEL", help: "Put everything on this channel" },
    transpose: { short: "t", value: "SEMITONES", help: "Move the notes, as in 12 or -5" },
    controllers: { value: "LIST", repeats: true, help: "Renumber controllers, as in 1:74,2:71" },
    velocity: {
      value: "CURVE",
      help: "A fixed velocity (100), a range (40-110) or a factor (x1.5)",
    },
    delay: { value: "TIME", help: "Send this much later, as in 20ms" },
    wait: WAIT_OPTION,
    rate: OUTPUT_OPTIONS.rate,
    "middle-c": MIDDLE_C_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus route keystation minilogue", "Play a synthesizer from a keyboard"],
    ["tactus route keystation volca --notes C-1-B3 --transpose -12", "Give the left hand a bass"],
  ],
  async run(args) {
    if (args.operands.length !== 2) args.refuse("it takes two ports: FROM and TO");
    const [from, to] = args.operands;
    const [options, bytesPerSecond] = [optionsOf(args), rateOf(args)];
    const midi = await openMidi(args);
    const { promise: failure, reject } = Promise.withResolvers<never>();
    // On stage, neither a dropped message nor a device that is slow to return ends the route.
    midi.on("error", ({ error }) => {
      if (error instanceof MidiError && error.code === "backendFailed") reject(error);
      else tell(`tactus: ${messageOf(error)}`);
    });
    const start = async (): Promise<never> => {
      const opening = { reconnect: true, wait: args.has("wait") };
      if (opening.wait) tell(`Waiting for ${quote(from)} and ${quote(to)}`);
      const output = await midi.openOutput(to, { ...opening, bytesPerSecond });
      const input = await midi.openInput(from, opening);
      reportOn(input, tell, warner(false));
      output.on("disconnect", () => tell(`${quote(output.name)} is gone`));
      output.on("reconnect", () => tell(`${quote(output.name)} is back`));
      midi.route(input, output, options);
      tell(`Routing ${quote(input.name)} to ${quote(output.name)}`);
      return await failure;
    };
    // The process exits next, which ends the notes; closing would let a backlog play first.
    await Promise.race([nextSignal(), failure, start()]);
  },
};

function optionsOf(args: Arguments): RouteOptions {
  return {
    channels: args.has("channels") ? channelsIn(args, "channels") : undefined,
    types: args.has("types")
      ? args.list("types").flatMap((item) => typesOf(args, item))
      : undefined,
    notes: notesOf(args),
    toChannel: args.integer("to-channel", 1, 16),
    transpose: transposeOf(args),
    controllers: controllersOf(args),
    velocity: velocityOf(args),
    delay: args.time("delay", { needsUnit: true }),
  };
}

function typesOf(args: Arguments, item: string): MessageType[] {
  const words = [...Object.keys(TYPE_GROUPS), ...MESSAGE_TYPES];
  const word =
    words.find((each) => each.toLowerCase() === item.toLowerCase().replace(/[-_ ]/g, "")) ??
      args.refuseValue("types", `one of ${words.join(", ")}`, item);
  return (TYPE_GROUPS[word] ?? [word]) as MessageType[];
}

/** An option's text, with a plain "-" for every way to write a minus or a range. */
function tidyText(args: Arguments, option: string): string | undefined {
  return args.text(option)?.trim().replace(/\s*(?:[-–—−]|\.\.)\s*/g, "-");
}

function notesOf(args: Arguments): [number, number] | undefined {
  const text = tidyText(args, "notes");
  if (text === undefined) return undefined;
  const note = String.raw`(\d+|[a-g][#♯b♭]*-?\d+)`;
  const [, low = "", high = low] =
    new RegExp(String.raw`^${note}(?:[-,:]\s*${note})?$`, "i").exec(text) ?? [];
  const [lowest, highest] = [low, high]
    .map((each) => /^\d+$/.test(each) ? Number(each) : noteNumber(each, noteNamesOf(args)) ?? NaN);
  if (lowest <= highest && highest <= 127) return [lowest, highest];
  args.refuseValue("notes", "the lowest and the highest key, as in C4-C8 or 0-59", text);
}

function transposeOf(args: Arguments): number | undefined {
  const text = tidyText(args, "transpose");
  if (text === undefined) return undefined;
  const semitones = /^[-+]?\d+$/.test(text) ? Number(text) : NaN;
  if (Math.abs(semitones) <= 127) return semitones;
  args.refuseValue("transpose", "a whole number, -127 to 127", text);
}

function controllersOf(args: Arguments): Record<number, number> {
  const table: Record<number, number> = {};
  for (const item of args.list("controllers")) {
    const [from, to] = /^(\d+) ?[:=] ?(\d+)$/.exec(item)?.slice(1).map(Number) ?? [];
    if (!(from <= 127 && to <= 127)) {
      args.refuseValue("controllers", "pairs of numbers from 0 to 127, as in 1:74,2:71", item);
    }
    if (from in table) args.refuse(`--controllers renumbers ${from} twice`);
    table[from] = to;
  }
  return table;
}

function velocityOf(args: Arguments): RouteOptions["velocity"] {
  const text = tidyText(args, "velocity");
  if (text === undefined) return undefined;
  const factor = Number(/^[x×*](\d+\.?\d*|\.\d+)$/i.exec(text)?.[1]);
  if (factor > 0) return (velocity) => velocity * factor;
  const [, first, second = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const [softest, loudest] = [Number(first), Number(second)];
  if (![softest, loudest].every((each) => each >= 1 && each <= 127)) {
    args.refuseValue(
      "velocity",
      "1 to 127, a range such as 40-110, or a factor such as x1.5",
      text,
    );
  }
  return (velocity) => softest + (loudest - softest) * (velocity - 1) / 126;
}
