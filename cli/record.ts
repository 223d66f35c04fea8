import {
  encode,
  type Input,
  type MidiFile,
  type MidiSystem,
  Recorder,
  TempoMap,
  writeMidiFile,
} from "../mod.ts";
import { join } from "./input/source.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { Destination } from "./shell/destination.ts";
import { reportOn, type Warn } from "./shell/inputs.ts";
import {
  checkPortOptions,
  choosePort,
  JSON_OPTION,
  SYSTEM_OPTIONS,
  WAIT_OPTION,
  withMidi,
} from "./shell/midi.ts";
import { nextSignal } from "./shell/signals.ts";
import { print, printJson, quote, showStatus, tell } from "./shell/terminal.ts";
import { clockTime, count, rounded } from "./show/words.ts";

const STATUS_INTERVAL_MS = 200;

export const record: Command = {
  name: "record",
  summary: "Record an input into a MIDI file or a .syx file",
  operands: "FILE",
  details: `The take starts with the first message, and Ctrl-C ends and saves it. A file whose name
    ends in .syx gets the SysEx messages alone, as raw bytes.`,
  options: {
    port: {
      short: "p",
      value: "NAME",
      help: "The input, or part of its name (default: the only one)",
    },
    virtual: { value: "NAME", help: "Make a port for other programs to send to" },
    wait: WAIT_OPTION,
    force: { short: "f", help: "Replace the file if it exists" },
    duration: { value: "TIME", help: "Stop this long after the take starts, as in 90 or 1:30" },
    now: { help: "Start the take at once, with the silence before the first message" },
    bpm: { value: "NUMBER", help: "The tempo of the file's grid (default: 120)" },
    json: JSON_OPTION,
    ...SYSTEM_OPTIONS,
  },
  examples: [
    ["tactus record take.mid", "Record until Ctrl-C"],
    ["tactus record take.mid -p keystation --duration 1:00 --force", "Record a minute, again"],
    ["tactus record patches.syx", "Keep a synthesizer's bulk dump"],
  ],
  run(args) {
    const path = args.file();
    if (path === "-") args.refuse("the take must go to a file");
    checkPortOptions(args);
    const bpm = args.number("bpm", 10, 1000);
    const duration = args.time("duration");
    if (duration === 0) args.refuse("--duration is 0");
    const isSyx = /\.syx$/i.test(path);
    const destination = new Destination(path, args.has("force"));

    return withMidi(args, async (midi, failure) => {
      const input = await openInput(midi, args);
      // Nothing goes to standard output during the take, where a closed pipe would end it unsaved.
      const warnings: object[] = [];
      const warn: Warn = (text, fields) => {
        if (warnings.length < 10_000) warnings.push(fields);
        tell(`warning: ${text}`);
      };
      reportOn(input, tell, warn);
      const recorder = new Recorder(input, {
        bpm,
        start: args.has("now") ? undefined : "firstMessage",
        filter: isSyx ? ({ type }) => type === "sysex" : undefined,
      });
      let fault: unknown;
      failure.catch((error) => fault = error).then(() => recorder.stop());
      nextSignal().then(() => recorder.stop());
      tell(`Recording from ${quote(input.name)}; Ctrl-C stops and saves`);
      const file = await follow(recorder, input, args.has("now"), duration);

      const messages = recorder.messageCount;
      if (messages === 0) {
        throw fault ??
          new Error(`Cannot save ${quote(path)} as no ${isSyx ? "SysEx" : "message"} came`);
      }
      destination.save(isSyx ? sysexBytes(file) : writeMidiFile(file), { isTake: true });
      const { duration: length } = new TempoMap(file);
      if (args.has("json")) {
        for (const warning of warnings) printJson("warning", warning);
        printJson("saved", { path, port: input.name, messages, duration: rounded(length) });
      } else {
        print(`Saved ${quote(path)}: ${count(messages, "message")} in ${clockTime(length, 1)}`);
      }
      if (fault !== undefined) throw fault;
    });
  },
};

async function openInput(midi: MidiSystem, args: Arguments): Promise<Input> {
  const virtual = args.text("virtual");
  if (virtual !== undefined) return await midi.createInput(virtual);
  const name = await choosePort(midi, args, "input");
  return await midi.openInput(name, { wait: args.has("wait"), reconnect: true });
}

/** Shows how the take grows, and ends it after `duration`. */
async function follow(
  recorder: Recorder,
  input: Input,
  startsNow: boolean,
  duration: number | undefined,
): Promise<MidiFile> {
  const { scheduler } = input;
  let start: number | undefined;
  const begin = (time: number): void => {
    start = time;
    if (duration === undefined) return;
    scheduler.insert({ at: time + duration, run: () => void recorder.stop() });
  };
  if (startsNow) begin(scheduler.clock.now());
  input.on(
    "message",
    ({ time }) => start === undefined && recorder.messageCount > 0 && begin(time),
  );
  const ticker = setInterval(() => {
    if (start === undefined) return showStatus("Waiting for the first message");
    const length = clockTime(scheduler.clock.now() - start);
    showStatus(`● ${length}  ${count(recorder.messageCount, "message")}`);
  }, STATUS_INTERVAL_MS);
  return await recorder.ended.finally(() => clearInterval(ticker));
}

function sysexBytes({ tracks }: MidiFile): Uint8Array {
  return join(
    tracks.flat().flatMap(({ message }) => message.type === "sysex" ? [encode(message)] : []),
  );
}
