import type { Arguments, Option } from "../shell/arguments.ts";
import { type Shown, wordOf } from "./describe.ts";
import { ASSEMBLED_WORDS, FILE_TYPES, MESSAGE_TYPES } from "./types.ts";

const GROUPS: Readonly<Record<string, readonly string[]>> = {
  note: ["noteOn", "noteOff"],
  parameter: ["rpn", "nrpn"],
  controlChange: ["controlChange", "controller"],
  meta: FILE_TYPES.filter((type) => !type.startsWith("sysex")),
};

export const FILTER_OPTIONS: Record<string, Option> = {
  channel: { short: "c", value: "LIST", repeats: true, help: "Only these channels, as in 1,3-5" },
  only: { value: "TYPES", repeats: true, help: "Only these types, as in note,pitchBend,sysex" },
  hide: { value: "TYPES", repeats: true, help: "All but these types" },
};

/** Says which messages the options let through. The `quiet` types pass only if `--only` names them. */
export function filterOf(
  args: Arguments,
  quiet: readonly string[] = [],
): (message: Shown) => boolean {
  const channels = channelsIn(args, "channel");
  const only = typesOf(args, "only");
  const hidden = typesOf(args, "hide");
  return (message) => {
    const word = wordOf(message);
    if (hidden.has(word) || (only.size > 0 ? !only.has(word) : quiet.includes(word))) return false;
    return channels.length === 0 || !("channel" in message) || channels.includes(message.channel);
  };
}

/** The channels that an option lists. */
export function channelsIn(args: Arguments, option: string): number[] {
  return args.list(option).flatMap((item) => channelsOf(args, option, item));
}

function channelsOf(args: Arguments, option: string, item: string): number[] {
  const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(item) ?? [];
  const [first, last] = [Number(from), Number(to)];
  if (!(first >= 1 && first <= last && last <= 16)) {
    args.refuseValue(option, "channels from 1 to 16, as in 1,3-5", item);
  }
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function typesOf(args: Arguments, option: string): Set<string> {
  const usual = [...new Set([...Object.keys(GROUPS), ...ASSEMBLED_WORDS, ...MESSAGE_TYPES])];
  return new Set(
    args.list(option).flatMap((item) => {
      const type = [...usual, ...FILE_TYPES].find((type) =>
        type.toLowerCase() === item.toLowerCase()
      ) ??
        args.refuseValue(option, `the type of a meta event or one of ${usual.join(", ")}`, item);
      return GROUPS[type] ?? [type];
    }),
  );
}
