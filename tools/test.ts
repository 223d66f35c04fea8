// Runs the tests, the examples in the docs and, in QEMU if need be, the ALSA suites.
//   deno task test [arguments for deno test]
import { existsSync, globSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { has } from "../tests/support/needs.ts";

const ALSA_TESTS = "tests/**/alsa*_test.ts";
/** What no setup can install: a corpus of others' files, and the runtime for `deno compile`. */
const NOT_FROM_DEBIAN = /TACTUS_SMF_CORPUS|denort/;
const totals = { passed: 0, failed: 0 };
const skips: { file: string; reason: string }[] = [];
const mustRunAll = Boolean(Deno.env.get("TACTUS_REQUIRE_NATIVE"));

async function reachesJsr(): Promise<boolean> {
  if (Deno.env.get("TACTUS_OFFLINE")) return false;
  const { success } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", 'import "@std/assert"'],
    signal: AbortSignal.timeout(20_000),
  }).output();
  return success;
}

/** Shows a test run as it goes, and adds up what Deno says of it. */
async function run(
  command: string,
  args: string[],
  env: Record<string, string> = {},
): Promise<void> {
  const child = new Deno.Command(command, { args, env, stdin: "null", stdout: "piped" }).spawn();
  const [shown, kept] = child.stdout.tee();
  const [text, { success }] = await Promise.all([
    new Response(kept).text().then(stripVTControlCharacters),
    child.status,
    shown.pipeTo(Deno.stdout.writable, { preventClose: true }),
  ]);
  const summary = [...text.matchAll(/^(?:ok|FAILED) \| (\d+) passed.*?\| (\d+) failed/gm)].at(-1);
  totals.passed += Number(summary?.[1] ?? 0);
  // A run that broke before it could count has failed too.
  totals.failed += Math.max(Number(summary?.[2] ?? 0), success && summary ? 0 : 1);
  let file = "";
  for (const line of text.split("\n")) {
    file = /^running \d+ tests? from (?:\.\/)?(.*)/.exec(line)?.[1] ?? file;
    if (!line.includes(" ... ignored")) continue;
    skips.push({ file, reason: /\[skipped: (.*?)\]/.exec(line)?.[1] ?? "no reason given" });
  }
}

const test = ["test", "-A", "--sanitize-ops", "--sanitize-resources"];
if (!await reachesJsr()) {
  console.log("JSR cannot be reached: @std/assert is mapped to tests/support/assert.ts.");
  Deno.env.set("TACTUS_OFFLINE", "1");
  test.push("--import-map=tests/support/import_map.json");
}
const unchecked = [...test, "--no-check"];

if (Deno.args.length > 0) {
  await run(Deno.execPath(), [...unchecked, ...Deno.args]);
} else {
  // A machine's own sequencer serves, but only the guest's devices may be unplugged.
  const needsVm = (mustRunAll || !existsSync("/dev/snd/seq")) &&
    Deno.build.target.startsWith("x86_64") &&
    ["qemu-system-x86_64", "busybox", "cpio", "apt-get"].every(has);
  await run(Deno.execPath(), [...unchecked, ...needsVm ? [`--ignore=${ALSA_TESTS}`] : [], "tests"]);
  await run(Deno.execPath(), [
    ...test,
    "--doc",
    "README.md",
    "docs",
    "mod.ts",
    "src",
    "ffi",
    "cli",
  ]);
  if (needsVm) {
    console.log("The ALSA suites run in QEMU.");
    const env = { TACTUS_TEST_PATIENCE_MS: "180000", ALSA_VM_SECONDS: "2400", NO_COLOR: "1" };
    await run("tools/alsa-vm", [Deno.execPath(), ...unchecked, ...globSync(ALSA_TESTS)], env);
  }
}

for (const [file, ofFile] of Map.groupBy(skips, ({ file }) => file)) {
  const reasons = ofFile.flatMap(({ reason }) => reason.split(", "));
  console.log(`Skipped ${ofFile.length} in ${file}: ${[...new Set(reasons)].join(", ")}`);
}
const skipped = skips.length;
const skippedNative = skips.filter(({ reason }) => !NOT_FROM_DEBIAN.test(reason)).length;
if (skippedNative > 0) console.log(`On Debian, "deno task setup" enables the native suites.`);
if (mustRunAll && skippedNative > 0) console.log("TACTUS_REQUIRE_NATIVE is set, so none may skip.");
console.log(
  `${totals.passed} passed, ${totals.failed} failed${skipped > 0 ? `, ${skipped} skipped` : ""}`,
);
Deno.exit(totals.failed > 0 || (mustRunAll && skippedNative > 0) ? 1 : 0);
