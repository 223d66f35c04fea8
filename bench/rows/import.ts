// TACTUS_RELEASE names a checkout of the release. Without it, one is made from this repository.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { median } from "../compare.ts";
import type { Result } from "../result.ts";

const RELEASE = "cd551c7";
const ROOT = join(import.meta.dirname as string, "..", "..");
const ROUNDS = 31;
/** The first runs fill Deno's caches of transpiled and compiled code. */
const WARM_UPS = 3;

function run(command: string, args: string[]): string {
  const { success, stdout } = new Deno.Command(command, { args, stderr: "inherit" }).outputSync();
  if (!success) throw new Error(`Cannot measure the import as this failed: ${command} ${args[0]}`);
  return new TextDecoder().decode(stdout);
}

function unpackRelease(scratch: string): string {
  const archive = join(scratch, "release.tar");
  run("git", ["-C", ROOT, "archive", `--output=${archive}`, RELEASE]);
  run("tar", ["-xf", archive, "-C", scratch]);
  return scratch;
}

/** Milliseconds that a fresh process takes to find, load and run all that `mod.ts` imports. */
function timeImport(script: string, folder: string): number {
  const url = pathToFileURL(join(folder, "mod.ts")).href;
  return Number(run(Deno.execPath(), ["run", "--allow-read", "--no-config", script, url]));
}

export function measure(): Promise<Result[]> {
  const scratch = Deno.makeTempDirSync();
  try {
    const folders = [ROOT, Deno.env.get("TACTUS_RELEASE") ?? unpackRelease(scratch)];
    const script = join(scratch, "time_import.js");
    Deno.writeTextFileSync(
      script,
      `const start = performance.now();
      await import(Deno.args[0]);
      console.log(String(performance.now() - start));`,
    );
    const rounds = Array.from(
      { length: WARM_UPS + ROUNDS },
      () => folders.map((folder) => timeImport(script, folder)),
    ).slice(WARM_UPS);
    const [ours, released] = folders.map((_, index) => median(rounds.map((each) => each[index])));
    return Promise.resolve([{
      work: "Importing `mod.ts` in a fresh process",
      tactus: `${ours.toFixed(1)} ms`,
      beside: `release ${RELEASE}: ${released.toFixed(1)} ms`,
      outcome: `${(ours / released).toFixed(2)} times as long`,
      target: "at most 1.25 times",
      met: ours / released <= 1.25,
    }]);
  } finally {
    Deno.removeSync(scratch, { recursive: true });
  }
}
