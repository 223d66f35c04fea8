// Runs the tests and the examples in the docs. docs/contributing.md describes the rigs.
//   deno task test [--on RIG[,RIG...]|all] [files and other arguments for deno test]
import { existsSync } from "node:fs";
import { byFolder, kindOf, testFiles } from "./test/files.ts";
import { type Job, runJobs } from "./test/jobs.ts";
import { summarize } from "./test/results.ts";
import { RIGS } from "./test/rigs.ts";

const DOCUMENTED = ["README.md", "docs", "mod.ts", "src", "ffi", "cli"];
const ALL = ["host", "wine", "oldest", "pipewire", "alsa", "wine-alsa"];
const mustRunAll = Boolean(Deno.env.get("TACTUS_REQUIRE_NATIVE"));

async function reachesJsr(): Promise<boolean> {
  if (Deno.env.get("TACTUS_OFFLINE")) return false;
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", 'import "@std/assert"'],
    signal: AbortSignal.timeout(20_000),
  }).output();
  return success;
}

/** Takes `--on` out of the arguments, and gives the names of the rigs. */
function takeRigNames(args: string[]): string[] {
  const at = args.findIndex((arg) => /^--on(=|$)/.test(arg));
  let value = mustRunAll && args.length === 0 ? "all" : "host";
  if (at >= 0) value = args.splice(at, args[at] === "--on" ? 2 : 1).join("=").slice("--on=".length);
  const known = Object.keys(RIGS);
  const names = value === "all" ? ALL : value.split(",");
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return names;
  console.error(`Cannot test on "${unknown}": choose all, or from ${known.join(", ")}`);
  Deno.exit(2);
}

function jobsOn(name: string, args: string[], isOffline: boolean): Job[] {
  const rig = RIGS[name];
  // Wine's cache holds nothing from JSR, and the guest could not fetch it.
  const isMapped = isOffline || name.startsWith("wine");
  const test = ["test", "-A", ...isMapped ? ["--import-map=tests/support/import_map.json"] : []];
  const job = (label: string, files: string[]): Job => {
    return { label, rig, args: [...test, "--no-check", ...files, ...args] };
  };
  if (args.some((arg) => /\.(ts|js|md)$/.test(arg) || existsSync(arg))) return [job(name, [])];
  const files = testFiles().filter(rig.takes);
  if (rig.runsAlone || rig.isOneJob) return files.length > 0 ? [job(name, files)] : [];
  // Tests on the machine's own sequencer would see each other's ports.
  const { shared = [], alone = [] } = Object.groupBy(
    files,
    (file) => kindOf(file) === "alsa" ? "alone" : "shared",
  );
  const jobs = [...byFolder(shared)].map(([folder, files]) => job(`${name} ${folder}`, files));
  if (alone.length > 0) {
    jobs.push({ ...job(`${name} ALSA`, alone), rig: { ...rig, runsAlone: true } });
  }
  if (name !== "host") return jobs;
  return [...jobs, { label: "host docs", rig, args: [...test, "--doc", ...DOCUMENTED, ...args] }];
}

const args = [...Deno.args];
const names = takeRigNames(args);
const isOffline = !await reachesJsr();
if (isOffline) {
  console.log("JSR cannot be reached: @std/assert is mapped to tests/support/assert.ts.");
  Deno.env.set("TACTUS_OFFLINE", "1");
}
// Older versions of Deno refuse the flags for these, and look for leaks unasked.
Deno.env.set("DENO_TEST_SANITIZE_OPS", "1");
Deno.env.set("DENO_TEST_SANITIZE_RESOURCES", "1");

const results = await runJobs(names.flatMap((name) => jobsOn(name, args, isOffline)));

if (results.length > 1) {
  for (const { label, passed, failed, seconds, failures } of results) {
    const verdict = failed > 0 ? `FAILED ${failed} of ${passed + failed}` : `ok ${passed}`;
    console.log(`${label.padEnd(28)} ${seconds.toFixed(0).padStart(4)} s  ${verdict}`);
    for (const failure of failures) console.log(`  ${failure}`);
  }
}
if (Deno.args.length === 0 && !mustRunAll) {
  const left = testFiles().filter((file) => !RIGS.host.takes(file));
  console.log(`Not run, as they need another system or a rig (--on all): ${left.join(", ")}`);
}
const { lines, success } = summarize(results, mustRunAll);
console.log(lines.join("\n"));
Deno.exit(success ? 0 : 1);
