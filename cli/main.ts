import { convert } from "./convert.ts";
import { doctor } from "./doctor.ts";
import { dump } from "./dump.ts";
import { monitor } from "./monitor.ts";
import { play } from "./play.ts";
import { ports } from "./ports.ts";
import { record } from "./record.ts";
import { route } from "./route.ts";
import { send } from "./send.ts";
import { Arguments, type Command, UsageError } from "./shell/arguments.ts";
import { commandHelp, mainHelp } from "./shell/help.ts";
import { messageOf, print, quote, restoreTerminal, tell } from "./shell/terminal.ts";
import { VERSION } from "./version.ts";

export const COMMANDS: readonly Command[] = [
  ports,
  monitor,
  send,
  play,
  record,
  route,
  dump,
  convert,
  doctor,
];

/** Runs the command, and ends the process. */
export async function main(words: readonly string[]): Promise<never> {
  addEventListener("error", (event) => fail(event.error));
  addEventListener("unhandledrejection", (event) => fail(event.reason));
  await run(words).catch(fail);
  // A read of standard input may still be pending.
  Deno.exit();
}

function fail(error: unknown): never {
  restoreTerminal();
  tell(`tactus: ${messageOf(error)}`);
  Deno.exit(error instanceof UsageError ? 2 : 1);
}

async function run(words: readonly string[]): Promise<void> {
  if (words[0] === "help") return await run([...words.slice(1), "--help"]);
  // The options that most commands share may also stand before the command.
  const place = words.findIndex((word, index) =>
    !word.startsWith("-") && !["--api", "--library"].includes(words[index - 1])
  );
  const rest = words.filter((_, index) => index !== place);
  const options = rest.includes("--") ? rest.slice(0, rest.indexOf("--")) : rest;
  const wantsHelp = options.includes("--help") || options.includes("-h");
  if (options.includes("--version") || options.includes("-V")) return print(`tactus ${VERSION}`);
  if (place < 0 && (wantsHelp || words.length === 0)) return print(mainHelp(COMMANDS));

  const command = COMMANDS.find(({ name }) => name === words[place]);
  if (command === undefined) {
    const fault = place < 0 ? "No command is given" : `There is no command ${quote(words[place])}`;
    throw new UsageError(`${fault}: use one of ${COMMANDS.map(({ name }) => name).join(", ")}`);
  }
  if (wantsHelp) return print(commandHelp(command));
  await command.run(new Arguments(command, rest));
}
