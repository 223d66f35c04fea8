import type { NativeMidiSystem, RtMidiApi } from "../ffi/mod.ts";
import { MidiError, noteOff } from "../mod.ts";
import type { Arguments, Command } from "./shell/arguments.ts";
import { apiOf, isThrough, JSON_OPTION, openMidi, SYSTEM_OPTIONS } from "./shell/midi.ts";
import { isGranted } from "./shell/permissions.ts";
import { commandFor } from "./shell/remedy.ts";
import { BOLD, messageOf, painter, print, printable, printJson, quote } from "./shell/terminal.ts";
import { count } from "./show/words.ts";
import { VERSION } from "./version.ts";

const LOOP_TIMEOUT_MS = 10_000;
const STYLES = { ok: "32", note: "33", failed: "1;31" };
const APIS_OF_SYSTEM: Readonly<Record<string, readonly RtMidiApi[]>> = {
  darwin: ["coremidi"],
  windows: ["winmm"],
};

interface Check {
  readonly name: string;
  /** A note is something missing that MIDI works without. */
  readonly status: keyof typeof STYLES;
  readonly description: string;
  /** The command that mends it. */
  readonly fix?: string;
}

export const doctor: Command = {
  name: "doctor",
  summary: "Check the setup, and say how to mend it",
  details: `It looks at permissions, RtMidi, each API and its ports, and sends a message round a
    port of its own. No device is sent anything.`,
  options: { json: JSON_OPTION, ...SYSTEM_OPTIONS },
  examples: [
    ["tactus doctor", "Find out why there are no ports"],
    ["tactus doctor --api jack", "Check one API"],
  ],
  async run(args) {
    const wanted = apiOf(args);
    const apis = wanted ? [wanted] : APIS_OF_SYSTEM[Deno.build.os] ?? ["alsa", "jack"];
    const runtime = `Tactus ${VERSION} on Deno ${Deno.version.deno}, ${Deno.build.target}`;
    const checks: Check[] = [
      { name: "runtime", status: "ok", description: runtime },
      checkPermissions(),
      ...isGranted({ name: "ffi" }) ? await checkApis(args, apis) : [],
    ];
    const paint = painter();
    for (const check of checks) {
      const { name, status, description, fix } = check;
      if (args.has("json")) printJson("check", check);
      else {
        print(
          `${paint(STYLES[status], status.padEnd(6))}  ${name.padEnd(11)}  ${
            printable(description)
          }`,
        );
        if (fix) print(`${"run: ".padStart(26)}${paint(BOLD, printable(fix))}`);
      }
    }
    const failed = checks.filter(({ status }) => status === "failed").map(({ name }) => name);
    if (failed.length > 0) throw new Error(`MIDI does not work yet: see ${failed.join(", ")}`);
  },
};

function checkPermissions(): Check {
  const uses = { ffi: "ports", read: "files", write: "record" } as const;
  const missing = (["ffi", "read", "write"] as const).filter((name) => !isGranted({ name }));
  if (missing.length === 0) {
    return { name: "permissions", status: "ok", description: "ffi, read and write are granted" };
  }
  return {
    name: "permissions",
    status: missing.includes("ffi") ? "failed" : "note",
    description: `Missing ${
      missing.map((name) => `--allow-${name} (for ${uses[name]})`).join(", ")
    }`,
    fix: rerunCommand(),
  };
}

function rerunCommand(): string {
  return `deno run -A ${
    /^[\w%@^:./-]+$/.test(Deno.mainModule) ? Deno.mainModule : quote(Deno.mainModule)
  } doctor`;
}

async function checkApis(args: Arguments, apis: readonly RtMidiApi[]): Promise<Check[]> {
  const checks: Check[] = [];
  let library: NativeMidiSystem["library"] | undefined;
  for (const api of apis) {
    let midi;
    try {
      midi = await openMidi(args, api);
    } catch (error) {
      const { code, commands = [] }: Partial<MidiError> = error instanceof MidiError ? error : {};
      const fix = code === "permissionDenied" ? rerunCommand() : commandFor(commands);
      const check = { status: "failed", description: messageOf(error), fix } as const;
      // Any other fault is the same for every API.
      if (code !== "backendUnavailable") return [{ name: "rtmidi", ...check }];
      checks.push({ name: api, ...check });
      continue;
    }
    checks.push(...await checkSystem(midi, library === undefined));
    library ??= midi.library;
    await midi.close();
  }
  const description = library ? `Version ${library.version}, from ${library.path}` : "Loaded";
  // One API that works is enough.
  const isSpare = ({ name, status }: Check): boolean =>
    library !== undefined && status === "failed" && apis.includes(name as RtMidiApi);
  return [
    { name: "rtmidi", status: "ok", description },
    ...checks.map((check): Check => isSpare(check) ? { ...check, status: "note" } : check),
  ];
}

async function checkSystem(midi: NativeMidiSystem, isDefault: boolean): Promise<Check[]> {
  const { api } = midi;
  const [inputs, outputs] = await Promise.all([midi.listInputs(), midi.listOutputs()]);
  const found = `${count(inputs.length, "input")} and ${count(outputs.length, "output")}`;
  const hasDevice = ![...inputs, ...outputs].every(isThrough);
  return [
    { name: api, status: "ok", description: isDefault ? "Works" : `Works with --api ${api}` },
    hasDevice ? { name: "ports", status: "ok", description: `${found} on ${api}` } : {
      name: "ports",
      status: "note",
      description: `No device on ${api}: plug one in` +
        (api === "jack" ? ", and bridge it from ALSA" : ", or start a synthesizer"),
      fix: api === "jack" ? "a2jmidid -e" : undefined,
    },
    // WinMM has no virtual ports.
    ...api === "winmm" ? [] : [await checkLoop(midi)],
  ];
}

async function checkLoop(midi: NativeMidiSystem): Promise<Check> {
  const name = `doctor-${crypto.randomUUID().slice(0, 8)}`;
  try {
    const input = await midi.createInput(name);
    const output = await midi.openOutput(name);
    const arrival = input.waitFor("noteOff", { timeout: LOOP_TIMEOUT_MS });
    output.send(noteOff(1, 0));
    await arrival;
    return {
      name: "loop",
      status: "ok",
      description: `A message went out and came back on ${midi.api}`,
    };
  } catch (error) {
    return { name: "loop", status: "failed", description: messageOf(error) };
  }
}
