import type { Command } from "./arguments.ts";
import { BOLD, painter } from "./terminal.ts";

const WIDTH = 80;

type Row = readonly [string, string];

export function mainHelp(commands: readonly Command[]): string {
  return [
    "Watch, send, play and record MIDI.",
    section("Usage", ["  tactus COMMAND [options]"]),
    section("Commands", table(commands.map(({ name, summary }) => [name, summary]))),
    section(
      "Options",
      table([
        ["-h, --help", "Show this, or after a command its options and examples"],
        ["-V, --version", "Show the version"],
      ]),
    ),
    section("Examples", table(commands.map(({ examples }) => examples[0]))),
  ].join("\n\n");
}

export function commandHelp(command: Command): string {
  const { name, summary, operands, details, examples } = command;
  const options = Object.entries(command.options).map(([long, { short, value, help }]): Row => [
    `${short ? `-${short},` : "   "} --${long}${value ? ` ${value}` : ""}`,
    help,
  ]);
  return [
    wrap(`${summary}. ${details}`, WIDTH).join("\n"),
    section("Usage", [`  tactus ${name} [options]${operands ? ` ${operands}` : ""}`]),
    section("Options", table(options)),
    section("Examples", examples.flatMap(([line, effect]) => [`  # ${effect}`, `  ${line}`])),
  ].join("\n\n");
}

function section(title: string, lines: readonly string[]): string {
  return [painter()(BOLD, `${title}:`), ...lines].join("\n");
}

function table(rows: readonly Row[]): string[] {
  const indent = Math.max(...rows.map(([left]) => left.length)) + 4;
  return rows.flatMap(([left, right]) =>
    wrap(right, WIDTH - indent)
      .map((line, index) => (index === 0 ? `  ${left}` : "").padEnd(indent) + line)
  );
}

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/)) {
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}
