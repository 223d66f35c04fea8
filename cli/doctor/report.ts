// `doctor --timing`. The report has no colour and narrow lines, so that it survives being pasted.
import type { NativeMidiSystem } from "../../ffi/mod.ts";
import type { Arguments } from "../shell/arguments.ts";
import { apiOf, openMidi } from "../shell/midi.ts";
import { demand, sourceAccess } from "../shell/permissions.ts";
import { messageOf, print, printable, printJson, quote } from "../shell/terminal.ts";
import { threadLateness, timeoutLateness, whileBusy } from "./lateness.ts";
import { type Loop, measureRoundTrips, openOwnLoop, TRIPS } from "./loop.ts";
import { describeMachine, describeRuntime } from "./machine.ts";

const LABELS = {
  thread: "Lateness, script idle",
  threadBusy: "Lateness, script busy",
  setTimeout: "setTimeout, to compare",
  roundTrip: "Round trip",
};

export async function reportTiming(args: Arguments): Promise<void> {
  const api = apiOf(args);
  demand("measure timing", { name: "ffi" }, ...sourceAccess());
  const port = args.text("port");
  // The thread can be timed without a backend, unless the user has asked for one.
  const isOptional = port === undefined && api === undefined && !args.has("library");
  const midi = await openMidi(args).catch((error) => {
    if (!isOptional) throw error;
    return undefined;
  });
  const errors: unknown[] = [];
  midi?.on("error", ({ error }) => void errors.push(error));
  const loop = midi && await openLoop(midi, port, args.text("input"));
  showHeading(args, {
    runtime: describeRuntime(),
    machine: describeMachine(),
    backend: midi ? describeBackend(midi) : 'none (see "tactus doctor")',
    loop: loop === undefined ? "none (name one with --port)" : describeLoop(loop, port),
  });
  showRow(args, "thread", await threadLateness());
  showRow(args, "threadBusy", await whileBusy(threadLateness));
  showRow(args, "setTimeout", await timeoutLateness());
  const trips = loop && await measureRoundTrips(loop);
  if (trips?.length) showRow(args, "roundTrip", trips);
  await midi?.close();
  if (errors.length > 0) throw new Error(`Cannot time the round trip: ${messageOf(errors[0])}`);
  if (loop === undefined || trips?.length === TRIPS) return;
  throw new Error(
    `Cannot time the round trip as ${trips?.length} of ${TRIPS} messages came back: ` +
      `is ${quote(loop.output.name)} connected to ${quote(loop.input.name)}?`,
  );
}

async function openLoop(
  midi: NativeMidiSystem,
  port?: string,
  input = port,
): Promise<Loop | undefined> {
  if (port === undefined || input === undefined) return await openOwnLoop(midi);
  return { output: await midi.openOutput(port), input: await midi.openInput(input) };
}

function describeBackend(midi: NativeMidiSystem): string {
  const library = midi.library && `RtMidi ${midi.library.version}`;
  return [midi.api, midi.server, library].filter(Boolean).join(", ");
}

function describeLoop({ output, input }: Loop, port: string | undefined): string {
  return port === undefined ? "a virtual port" : `${quote(output.name)} to ${quote(input.name)}`;
}

function showHeading(args: Arguments, facts: Record<string, string>): void {
  if (args.has("json")) return printJson("setup", facts);
  for (const [name, text] of Object.entries(facts)) print(`${name.padEnd(9)}${printable(text)}`);
  print("");
  printColumns("In milliseconds", ["median", "95%", "worst", "count"]);
}

function showRow(args: Arguments, name: keyof typeof LABELS, samples: number[]): void {
  const sorted = samples.toSorted((a, b) => a - b);
  const count = sorted.length;
  const [median, p95, max] = [0.5, 0.95, 1]
    .map((share) => Math.round(sorted[Math.ceil(share * count) - 1] * 1000) / 1000);
  if (args.has("json")) return printJson("timing", { name, median, p95, max, count });
  printColumns(LABELS[name], [...[median, p95, max].map((ms) => ms.toFixed(3)), `${count}`]);
}

function printColumns(label: string, cells: string[]): void {
  print(label.padEnd(24) + cells.map((cell) => cell.padStart(9)).join(""));
}
