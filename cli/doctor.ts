import { type Check, checkSetup } from "./doctor/checks.ts";
import { reportTiming } from "./doctor/report.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { JSON_OPTION, SYSTEM_OPTIONS } from "./shell/midi.ts";
import { BOLD, painter, print, printable, printJson } from "./shell/terminal.ts";

const STYLES = { ok: "32", note: "33", failed: "1;31" };

export const doctor: Command = {
  name: "doctor",
  summary: "Check the setup, and say how to mend it",
  details: `It looks at permissions, RtMidi, each API and its ports, and sends a message round a
    port of its own. No device is sent anything, unless --port names it.`,
  options: {
    timing: { help: "Measure how late messages leave on this machine, in a few seconds" },
    port: { short: "p", value: "NAME", help: "With --timing: an output that is looped back" },
    input: { value: "NAME", help: "The input that it comes back on (default: the same name)" },
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus doctor", "Find out why there are no ports"],
    ["tactus doctor --api jack", "Check one API"],
    ["tactus doctor --timing", "Print a timing report to paste"],
    ["tactus doctor --timing -p um-one", "Time a cable from OUT to IN too"],
  ],
  async run(args) {
    if (args.has("input") && !args.has("port")) args.refuse("--input needs a --port to send to");
    if (args.has("port") && !args.has("timing")) args.refuse("--port needs --timing");
    if (args.has("timing")) return await reportTiming(args);
    const checks = await checkSetup(args);
    for (const check of checks) show(args, check);
    const failed = checks.filter(({ status }) => status === "failed").map(({ name }) => name);
    if (failed.length > 0) throw new Error(`MIDI does not work yet: see ${failed.join(", ")}`);
  },
};

function show(args: Arguments, check: Check): void {
  if (args.has("json")) return printJson("check", check);
  const { name, status, description, fix } = check;
  const paint = painter();
  const verdict = paint(STYLES[status], status.padEnd(6));
  print(`${verdict}  ${name.padEnd(11)}  ${printable(description)}`);
  if (fix) print(`${"run: ".padStart(26)}${paint(BOLD, printable(fix))}`);
}
