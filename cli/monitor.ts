import type { Input, MidiSystem, NoteNameOptions } from "../mod.ts";
import { Board } from "./screen/board.ts";
import { LiveScreen } from "./screen/live_screen.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { openEveryInput, reportOn, type Warn, warner } from "./shell/inputs.ts";
import { JSON_OPTION, SYSTEM_OPTIONS, WAIT_OPTION, withMidi } from "./shell/midi.ts";
import { nextSignal } from "./shell/signals.ts";
import { DIM, painter, print, printable, printJson, quote, tell } from "./shell/terminal.ts";
import { type AssembledEvent, Assembler } from "./show/assemble.ts";
import { describer, MIDDLE_C_OPTION, noteNamesOf, type Shown } from "./show/describe.ts";
import { FILTER_OPTIONS, filterOf } from "./show/filter.ts";
import { rounded, shortPortName } from "./show/words.ts";

/** Many devices send these without pause. */
const QUIET_TYPES = ["timingClock", "activeSensing"];

/** A way to show what comes in. */
interface View extends Disposable {
  /** Resolves when the user quits the screen, or `--count` is reached. */
  readonly done: Promise<void>;
  readonly say: (line: string) => void;
  readonly warn: Warn;
  watch(input: Input): void;
}

interface Settings {
  readonly passes: (message: Shown) => boolean;
  readonly names: NoteNameOptions;
  readonly limit: number;
  readonly showsPort: boolean;
}

export const monitor: Command = {
  name: "monitor",
  summary: "Show what comes in, as lines or as a live screen",
  operands: "[PORT...]",
  details: `With no port, it listens to every input, also to those plugged in later. RPNs, NRPNs
    and 14-bit controllers are shown as one value each.`,
  options: {
    port: { short: "p", value: "NAME", repeats: true, help: "An input, or part of its name" },
    virtual: { value: "NAME", help: "Make a port for other programs to send to" },
    wait: WAIT_OPTION,
    state: { short: "s", help: "Show a live screen of notes, programs and controllers" },
    ...FILTER_OPTIONS,
    clock: { help: "Show timingClock and activeSensing too" },
    raw: { help: "Show each control change by itself" },
    "lsb-first": { help: "For a device that sends a controller's LSB before its MSB" },
    count: { short: "n", value: "NUMBER", help: "Stop after this many messages" },
    "middle-c": MIDDLE_C_OPTION,
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus monitor", "Turn a knob, and see what it sends"],
    ["tactus monitor keystation --state", "Watch one keyboard on the live screen"],
    ["tactus monitor --only nrpn --count 1 --json", "Get the next NRPN, from a script"],
  ],
  run(args) {
    args.exclude("state", "json", "raw", "count", "only", "hide", "clock");
    const named = [...args.operands, ...args.texts("port")];
    if (args.has("wait") && named.length === 0) args.refuse("--wait needs a port to wait for");
    const settings = {
      passes: filterOf(args, args.has("clock") ? [] : QUIET_TYPES),
      names: noteNamesOf(args),
      limit: args.integer("count", 1, Infinity) ?? Infinity,
      showsPort: named.length + args.texts("virtual").length !== 1,
    };
    return withMidi(args, async (midi, failure) => {
      using view = args.has("state") ? screenView(settings) : lineView(midi, args, settings);
      const ended = Promise.race([nextSignal(), view.done, failure]);
      const inputs = new Set<Input>();
      const watch = (input: Input): void => {
        inputs.add(input);
        input.on("close", () => inputs.delete(input));
        reportOn(input, view.say, view.warn);
        view.watch(input);
        view.say(`Listening to ${quote(input.name)}`);
      };
      await Promise.race([ended, openInputs(midi, args, named, view, watch).then(() => ended)]);
      // Closing lets out the control changes that were waiting for their other half.
      await Promise.all([...inputs].map((input) => input.close()));
    });
  },
};

async function openInputs(
  midi: MidiSystem,
  args: Arguments,
  named: readonly string[],
  view: View,
  watch: (input: Input) => void,
): Promise<void> {
  const options = { lsbFirst: args.has("lsb-first") };
  const virtual = args.text("virtual");
  if (virtual !== undefined) watch(await midi.createInput(virtual, options));
  else if (named.length === 0 && await openEveryInput(midi, options, watch, view.warn) === 0) {
    view.say("There is no input yet: plug a device in");
  }
  if (args.has("wait")) view.say(`Waiting for ${named.map(quote).join(", ")}`);
  const opened = new Set<string>();
  await Promise.all(named.map(async (name) => {
    const input = await midi.openInput(name, {
      ...options,
      wait: args.has("wait"),
      reconnect: true,
    });
    if (opened.has(input.name)) return await input.close();
    opened.add(input.name);
    watch(input);
  }));
}

function lineView(midi: MidiSystem, args: Arguments, settings: Settings): View {
  const { passes, names, limit, showsPort } = settings;
  const { promise: done, resolve } = Promise.withResolvers<void>();
  const start = midi.clock.now();
  const paint = painter();
  let shown = 0;
  let portWidth = 0;
  const show = (event: AssembledEvent, describe: (message: Shown) => string): void => {
    const { message, time, port } = event;
    if (shown === limit || !passes(message)) return;
    if (++shown === limit) resolve();
    if (args.has("json")) {
      return printJson("message", { time: rounded(time - start), port, message });
    }
    const name = showsPort ? `${printable(shortPortName(port))}  ` : "";
    portWidth = Math.max(portWidth, name.length);
    const place = `${((time - start) / 1000).toFixed(3).padStart(8)}  ${name.padEnd(portWidth)}`;
    print(paint(DIM, place) + describe(message));
  };
  return {
    done,
    say: tell,
    warn: warner(args.has("json")),
    watch(input) {
      const describe = describer(paint, names);
      const emit = (event: AssembledEvent): void => show(event, describe);
      if (args.has("raw")) input.on("message", emit);
      else new Assembler(input, emit);
    },
    [Symbol.dispose]() {},
  };
}

function screenView({ passes, names }: Settings): View {
  const board = new Board({ passes, names });
  const screen = new LiveScreen(board);
  const say = (line: string): void => screen.isLive ? board.say(line) : tell(line);
  return {
    done: screen.quit,
    say,
    warn: (text) => say(`warning: ${text}`),
    watch: (input) => board.watch(input),
    [Symbol.dispose]: () => screen.close(),
  };
}
