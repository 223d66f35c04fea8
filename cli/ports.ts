import type { PortInfo } from "../mod.ts";
import type { Command } from "./shell/arguments.ts";
import { JSON_OPTION, SYSTEM_OPTIONS, withMidi } from "./shell/midi.ts";
import { nextSignal } from "./shell/signals.ts";
import { print, printable, printJson, tell } from "./shell/terminal.ts";

const SIGNS = { port: "  ", portAdded: "+ ", portRemoved: "- " };

export const ports: Command = {
  name: "ports",
  summary: "List the inputs and outputs",
  details: "An input is a port to listen to, such as a keyboard. An output is one to send to.",
  options: {
    watch: { help: "Go on, and show each port that comes (+) or goes (-)" },
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus ports", "See what is plugged in"],
    ["tactus ports --watch --json", "Follow devices as they come and go, from a script"],
  ],
  run: (args) =>
    withMidi(args, async (midi, failure) => {
      const watches = args.has("watch");
      const show = (event: keyof typeof SIGNS, { direction, name }: PortInfo): void => {
        if (args.has("json")) printJson(event, { direction, name });
        else print(`${watches ? SIGNS[event] : ""}${direction.padEnd(6)}  ${printable(name)}`);
      };
      const listed = (await Promise.all([midi.listInputs(), midi.listOutputs()])).flat();
      for (const port of listed) show("port", port);
      if (!watches) {
        if (listed.length === 0) tell(`There are no ports on ${midi.api}: try "tactus doctor"`);
        return;
      }
      midi.on("portAdded", (port) => show("portAdded", port));
      midi.on("portRemoved", (port) => show("portRemoved", port));
      const stopped = nextSignal();
      tell(`Watching the ports of ${midi.api}; Ctrl-C stops`);
      await Promise.race([stopped, failure]);
    }),
};
