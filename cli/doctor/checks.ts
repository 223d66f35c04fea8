import type { NativeMidiSystem, RtMidiApi } from "../../ffi/mod.ts";
import { MidiError, noteOff } from "../../mod.ts";
import type { Arguments } from "../shell/arguments.ts";
import { apiOf, isThrough, openMidi } from "../shell/midi.ts";
import { isGranted, sourceAccess } from "../shell/permissions.ts";
import { remedyFor, rerunCommand } from "../shell/remedy.ts";
import { messageOf } from "../shell/terminal.ts";
import { count } from "../show/words.ts";
import { openOwnLoop } from "./loop.ts";
import { describeRuntime } from "./machine.ts";

const LOOP_TIMEOUT_MS = 10_000;
const APIS_OF_SYSTEM: Readonly<Record<string, readonly RtMidiApi[]>> = {
  darwin: ["coremidi"],
  windows: ["winmm"],
};
/** For an API that sees no devices by itself, the command that brings in ALSA's. */
const BRIDGES: Partial<Record<RtMidiApi, string>> = { jack: "a2jmidid -e" };

export interface Check {
  readonly name: string;
  /** A note is something missing that MIDI works without. */
  readonly status: "ok" | "note" | "failed";
  readonly description: string;
  /** The command that mends it. */
  readonly fix?: string;
}

export async function checkSetup(args: Arguments): Promise<Check[]> {
  const wanted = apiOf(args);
  const apis = wanted ? [wanted] : APIS_OF_SYSTEM[Deno.build.os] ?? ["alsa", "jack"];
  const permissions = checkPermissions();
  return [
    { name: "runtime", status: "ok", description: describeRuntime() },
    permissions,
    ...permissions.status === "failed" ? [] : await checkApis(args, apis),
  ];
}

function checkPermissions(): Check {
  const uses = { ffi: "ports", read: "files", write: "record" } as const;
  const missing = (["ffi", "read", "write"] as const).filter((name) => !isGranted({ name }));
  if (missing.length === 0) {
    return { name: "permissions", status: "ok", description: "ffi, read and write are granted" };
  }
  const flags = missing.map((name) => `--allow-${name} (for ${uses[name]})`);
  return {
    name: "permissions",
    status: missing.includes("ffi") || !sourceAccess().every(isGranted) ? "failed" : "note",
    description: `Missing ${flags.join(", ")}`,
    fix: rerunCommand(),
  };
}

function failure(name: string, error: unknown): Check {
  return { name, status: "failed", description: messageOf(error), fix: remedyFor(error) };
}

async function checkApis(args: Arguments, apis: readonly RtMidiApi[]): Promise<Check[]> {
  const checks: Check[] = [];
  const unavailable = new Set<Check>();
  let working: NativeMidiSystem | undefined;
  for (const api of apis) {
    let midi;
    try {
      midi = await openMidi(args, api);
    } catch (error) {
      // These faults are the same for every API.
      const code = error instanceof MidiError ? error.code : undefined;
      if (code === "permissionDenied") return [failure("permissions", error)];
      if (code === "libraryNotFound" || code === "libraryUnusable") {
        return [failure("rtmidi", error)];
      }
      const check = failure(api, error);
      unavailable.add(check);
      checks.push(check);
      continue;
    }
    checks.push(...await checkSystem(midi, working === undefined));
    working ??= midi;
    await midi.close();
  }
  // One API that works is enough.
  const soften = (check: Check): Check =>
    working !== undefined && unavailable.has(check) ? { ...check, status: "note" } : check;
  return [...checkLibrary(working), ...checks.map(soften)];
}

/** Windows needs no RtMidi. Elsewhere, an API can only have failed after RtMidi was loaded. */
function checkLibrary(working: NativeMidiSystem | undefined): Check[] {
  const library = working?.library;
  if (library === undefined && Deno.build.os === "windows") return [];
  const description = library ? `Version ${library.version}, from ${library.path}` : "Loaded";
  return [{ name: "rtmidi", status: "ok", description }];
}

async function checkSystem(midi: NativeMidiSystem, isDefault: boolean): Promise<Check[]> {
  const { api, server } = midi;
  // PipeWire bridges devices by itself.
  const bridge = server === undefined ? BRIDGES[api] : undefined;
  const works = (isDefault ? "Works" : `Works with --api ${api}`) +
    (server ? `, on ${server}: use pw-jack where a script finds no server` : "");
  const [inputs, outputs] = await Promise.all([midi.listInputs(), midi.listOutputs()]);
  const found = `${count(inputs.length, "input")} and ${count(outputs.length, "output")}`;
  const hasDevice = ![...inputs, ...outputs].every(isThrough);
  return [
    { name: api, status: "ok", description: works },
    hasDevice ? { name: "ports", status: "ok", description: `${found} on ${api}` } : {
      name: "ports",
      status: "note",
      description: `No device on ${api}: plug one in, ` +
        (bridge ? "and bridge it from ALSA" : "or start a synthesizer"),
      fix: bridge,
    },
    ...await checkLoop(midi),
  ];
}

async function checkLoop(midi: NativeMidiSystem): Promise<Check[]> {
  try {
    const loop = await openOwnLoop(midi);
    if (loop === undefined) return [];
    const arrival = loop.input.waitFor("noteOff", { timeout: LOOP_TIMEOUT_MS });
    loop.output.send(noteOff(1, 0));
    await arrival;
    const description = `A message went out and came back on ${midi.api}`;
    return [{ name: "loop", status: "ok", description }];
  } catch (error) {
    return [failure("loop", error)];
  }
}
