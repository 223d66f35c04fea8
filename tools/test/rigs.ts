// The places where tests can run, and which files each one takes.
import { existsSync } from "node:fs";
import { type Kind, kindOf } from "./files.ts";

export interface Rig {
  /** Starts Deno there. Deno's arguments follow. */
  command: string[];
  takes(file: string): boolean;
  env?: Record<string, string>;
  /** Fills, from outside, the caches that a guest without a network cannot fill. */
  prepare?: string[];
  /** Whether it would lose messages or time if other tests ran beside it. */
  runsAlone?: boolean;
  /** Whether its files run in one process, as starting it is slow. Such a job starts first. */
  isOneJob?: boolean;
}

const deno = Deno.execPath();
const EMULATED = { TACTUS_TEST_PATIENCE_MS: "180000", ALSA_VM_SECONDS: "2400", NO_COLOR: "1" };
/** The host runs all the random cases. A slower rig repeats the first of them. */
const FEWER_CASES = { TACTUS_PROPERTY_CASES: "100" };

function kinds(...wanted: Kind[]): Rig["takes"] {
  return (file) => wanted.includes(kindOf(file));
}

/** The tests of this system's own MIDI service. */
function ownKinds(): Kind[] {
  if (Deno.build.os === "windows") return ["windows"];
  if (Deno.build.os === "darwin") return ["coremidi"];
  return existsSync("/dev/snd/seq") ? ["alsa"] : [];
}

export const RIGS: Record<string, Rig> = {
  host: { command: [deno], takes: kinds("portable", "command", "native", ...ownKinds()) },
  desktop: { command: [deno], takes: kinds("portable", "command", ...ownKinds()) },
  wine: {
    command: ["tools/wine-run"],
    takes: kinds("portable", "command", "windows"),
    env: { ...FEWER_CASES, DENO: deno },
  },
  oldest: {
    command: ["tools/oldest-deno"],
    env: FEWER_CASES,
    takes: (file) => kindOf(file) === "portable" || file === "tests/conformance/jack_test.ts",
  },
  pipewire: { command: ["tools/pipewire-run", deno], takes: kinds("pipewire"), runsAlone: true },
  alsa: {
    command: ["tools/alsa-vm", deno],
    takes: kinds("alsa"),
    env: EMULATED,
    prepare: [deno, "eval", "--quiet", 'import "fast-check"'],
    isOneJob: true,
  },
  "wine-alsa": {
    command: ["tools/alsa-vm", "env", "WINMM=wine", "tools/wine-run"],
    takes: kinds("wineAlsa"),
    env: { ...EMULATED, DENO: deno },
    prepare: ["tools/wine-run", "--version"],
    runsAlone: true,
  },
  arm: {
    command: ["tools/arm-run"],
    takes: (file) => file === "tests/conformance/loopback_test.ts",
    env: EMULATED,
  },
};
