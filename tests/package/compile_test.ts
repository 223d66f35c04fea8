import { globSync } from "node:fs";
import { has, unless } from "../support/needs.ts";
import { assertPlaysNote, listenerTestWith, noteScript, openSandbox, run } from "./support.ts";

const { denoDir } = JSON.parse(await run("deno", ["info", "--quiet", "--json"]));

/** Whether `deno compile` has the runtime that it builds on, or can download it. */
async function hasDenort() {
  const archive = `dl/release/v${Deno.version.deno}/denort-${Deno.build.target}*`;
  if (Deno.env.get("DENORT_BIN") || globSync(archive, { cwd: denoDir }).length > 0) return true;
  if (Deno.env.get("TACTUS_OFFLINE")) return false;
  using sandbox = openSandbox();
  sandbox.write("empty.js", "");
  return await run("deno", ["compile", "empty.js"], { cwd: sandbox.path() })
    .then(() => true, () => false);
}

// Without JACK the test is skipped anyway, so nothing is downloaded for it.
const compileTest = !has("jackd") || await hasDenort()
  ? listenerTestWith()
  : unless("needs denort, which deno compile downloads or takes from DENORT_BIN");

compileTest("a compiled script plays a note when its sources are gone", async () => {
  using sandbox = openSandbox();
  sandbox.copyCheckout();
  sandbox.write("app/deno.json", '{ "links": ["../tactus"] }');
  sandbox.write("app/note.ts", noteScript());
  const flags = ["--no-check", "--allow-ffi", "--allow-read", "--output=../note"];
  // This runs with the usual cache, which holds denort.
  await run("deno", ["compile", ...flags, "note.ts"], { cwd: sandbox.path("app") });
  for (const name of ["app", "tactus"]) Deno.removeSync(sandbox.path(name), { recursive: true });
  await assertPlaysNote(() => sandbox.run("elsewhere", sandbox.path("note")));
});
