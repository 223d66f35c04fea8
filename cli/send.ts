import { describeFault } from "./input/entry.ts";
import { readMessages, type ReadOptions } from "./input/messages.ts";
import { openMessages, readOperands } from "./input/operands.ts";
import type { Source } from "./input/source.ts";
import type { Command } from "./shell/arguments.ts";
import {
  JSON_OPTION,
  OUTPUT_OPTIONS,
  outputOpener,
  SYSTEM_OPTIONS,
  waitForListener,
  withMidi,
} from "./shell/midi.ts";
import { Sender } from "./shell/sender.ts";
import { printJson, quote, tell, warn } from "./shell/terminal.ts";
import { MIDDLE_C_OPTION, noteNamesOf } from "./show/describe.ts";

const DEFAULT_HOLD_MS = 500;
/** One line of hex can hold more messages than an output's queue. */
const MESSAGES_PER_SEND = 10_000;

export const send: Command = {
  name: "send",
  summary: "Send messages, given as text, as hex or in a .syx file",
  operands: "[MESSAGE... | FILE...]",
  details: `Arguments and files are checked before anything is sent. With none, it sends standard
    input as it comes. Notes and pedals that are left on are ended after --hold.`,
  options: {
    ...OUTPUT_OPTIONS,
    gap: { value: "TIME", help: "A pause between messages, as in 20ms" },
    hold: { value: "TIME", help: "How long what is left on goes on sounding (default: 500ms)" },
    panic: { help: "Silence all 16 channels first" },
    "middle-c": MIDDLE_C_OPTION,
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus send -p synth noteOn 1 C4 100", "Play middle C"],
    ["tactus send -p synth nrpn 1 1234 8000", "Set a parameter: channel, number, value"],
    ["tactus send -p synth F0 7E 7F 09 01 F7", "Send bytes in hex"],
    ["tactus send -p synth --rate din --gap 50ms bank.syx", "Load patches into an old synthesizer"],
    ["tactus send -p synth --panic", "End stuck notes"],
  ],
  async run(args) {
    const open = outputOpener(args);
    const names = noteNamesOf(args);
    const gap = args.time("gap", { needsUnit: true }) ?? 0;
    const hold = args.time("hold", { needsUnit: true }) ?? DEFAULT_HOLD_MS;
    const { operands } = args;
    const streams = operands.length === 0 ? !args.has("panic") : operands.join() === "-";
    const optionsFor = (source?: Source): ReadOptions => ({
      names,
      onNotice: (fault) =>
        warn(args.has("json"), `${source?.name}, ${describeFault(fault)}`, fault),
    });
    const messages = streams || operands.length === 0
      ? []
      : await readOperands(operands, optionsFor);

    await withMidi(args, async (midi, failure) => {
      const output = await open(midi);
      const sender = new Sender(output, gap);
      const work = async (): Promise<void> => {
        if (!streams && args.has("virtual")) await waitForListener(output);
        if (args.has("panic")) output.panic();
        await sender.send(messages);
        if (streams) await sendStandardInput(sender, output.name, optionsFor);
        await sender.finish(hold);
      };
      await Promise.race([work(), failure]);
      const { name: port } = output;
      if (args.has("json")) {
        printJson("sent", { port, messages: sender.messages, bytes: sender.bytes });
      } else if (!args.has("port") && !args.has("virtual")) tell(`Sent to ${quote(port)}`);
    });
  },
};

async function sendStandardInput(
  sender: Sender,
  port: string,
  optionsFor: (source: Source) => ReadOptions,
): Promise<void> {
  const isTyped = Deno.stdin.isTerminal();
  if (isTyped) tell(`Type messages for ${quote(port)}; Ctrl-D ends`);
  const source = await openMessages("-");
  const options = { ...optionsFor(source), onTypo: isTyped ? tell : undefined };
  for await (const batch of readMessages(source, options)) {
    for (let at = 0; at < batch.length; at += MESSAGES_PER_SEND) {
      await sender.send(batch.slice(at, at + MESSAGES_PER_SEND));
    }
  }
  if (sender.messages === 0) throw new Error("Cannot send as standard input held no message");
}
