import { type NativeMidiSystem, openMidi as openNative, type RtMidiApi } from "../../ffi/mod.ts";
import { DIN_BYTES_PER_SECOND, type MidiSystem, type Output, type PortInfo } from "../../mod.ts";
import type { Arguments, Option } from "./arguments.ts";
import { demand, sourceAccess } from "./permissions.ts";
import { uninterrupted } from "./signals.ts";
import { quote, showStatus, tell } from "./terminal.ts";

const APIS: readonly RtMidiApi[] = ["alsa", "jack", "coremidi", "winmm"];

export const JSON_OPTION: Option = { help: "Print one JSON object a line" };
export const WAIT_OPTION: Option = { short: "w", help: "Wait for a named port to come" };
export const SYSTEM_OPTIONS: Record<string, Option> = {
  api: { value: "NAME", help: `One of ${APIS.join(", ")} (default: the first that works)` },
  library: { value: "PATH", help: "The RtMidi library to load" },
};
export const OUTPUT_OPTIONS: Record<string, Option> = {
  port: {
    short: "p",
    value: "NAME",
    help: "The output, or part of its name (default: the only one)",
  },
  virtual: { value: "NAME", help: "Make a port for other programs to listen to" },
  wait: WAIT_OPTION,
  rate: { value: "BYTES", help: `Most bytes a second, or "din" for the pace of a 5-pin cable` },
};

export function apiOf(args: Arguments): RtMidiApi | undefined {
  const text = args.text("api");
  if (text === undefined) return undefined;
  return APIS.find((api) => api === text.toLowerCase()) ??
    args.refuseValue("api", `one of ${APIS.join(", ")}`, text);
}

export function openMidi(args: Arguments, api = apiOf(args)): Promise<NativeMidiSystem> {
  demand("open MIDI ports", { name: "ffi" }, ...sourceAccess());
  // The command handles signals itself, as they are the normal end of `monitor` and `record`.
  const options = { api, library: args.text("library"), exitOnSignal: false };
  // A JACK server stands still for seconds when a client that is half open vanishes.
  return uninterrupted(() => openNative(options));
}

/** Runs `work` on an open system. `failure` rejects with the first error that the system reports. */
export async function withMidi(
  args: Arguments,
  work: (midi: NativeMidiSystem, failure: Promise<never>) => Promise<void>,
): Promise<void> {
  const midi = await openMidi(args);
  const { promise: failure, reject } = Promise.withResolvers<never>();
  failure.catch(() => {});
  midi.on("error", ({ error }) => reject(error));
  // After a throw the process exits, which ends the notes; closing would let the queue play first.
  await work(midi, failure);
  await midi.close();
}

/** ALSA always has this port, so it is nobody's instrument. */
export function isThrough({ name }: PortInfo): boolean {
  return name.startsWith("Midi Through:");
}

/** Refuses options for one port that contradict each other. */
export function checkPortOptions(args: Arguments): void {
  args.exclude("virtual", "port", "wait");
  if (args.has("wait") && !args.has("port")) args.refuse("--wait needs a --port to wait for");
}

/** The name that `--port` gives, or else that of the only port. */
export async function choosePort(
  midi: MidiSystem,
  args: Arguments,
  direction: "input" | "output",
): Promise<string> {
  const named = args.text("port");
  if (args.has("wait")) showStatus(`Waiting for ${quote(named)}`);
  if (named !== undefined) return named;
  const all = await (direction === "input" ? midi.listInputs() : midi.listOutputs());
  const devices = all.filter((port) => !isThrough(port));
  if (devices.length === 1) return devices[0].name;
  const remedy = all.length === 0
    ? "there is none: plug a device in, or make a port with --virtual"
    : `there ${devices.length === 0 ? "is no device" : "are several"}: name one with --port ` +
      `(available: ${all.map(({ name }) => quote(name)).join(", ")})`;
  throw new Error(`Cannot choose an ${direction} as ${remedy}`);
}

/** The pace that `--rate` gives, in bytes a second. */
export function rateOf(args: Arguments): number | undefined {
  const isDin = args.text("rate")?.toLowerCase() === "din";
  return isDin ? DIN_BYTES_PER_SECOND : args.integer("rate", 1, Infinity);
}

/** Checks the options of an output, and gives the function that opens it. */
export function outputOpener(args: Arguments): (midi: MidiSystem) => Promise<Output> {
  checkPortOptions(args);
  const bytesPerSecond = rateOf(args);
  return async (midi) => {
    const virtual = args.text("virtual");
    if (virtual !== undefined) return await midi.createOutput(virtual, { bytesPerSecond });
    const name = await choosePort(midi, args, "output");
    return await midi.openOutput(name, { bytesPerSecond, wait: args.has("wait") });
  };
}

/** What goes to a new port before anyone has connected to it is lost. */
export async function waitForListener(output: Output): Promise<void> {
  tell(`Connect to ${quote(output.name)}, then press Enter`);
  await Deno.stdin.read(new Uint8Array(1024));
}
