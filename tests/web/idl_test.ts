import { assert, assertEquals } from "@std/assert";
import { ROOT, start } from "../support/process.ts";

async function deno(...args) {
  await using running = start(Deno.execPath(), args, { cwd: ROOT });
  assertEquals((await running.ended()).code, 0, running.stderr);
  return running.stdout;
}

/** The names of the checks that fail. */
async function idlharness(...args) {
  const said = await deno("run", "--quiet", "-A", "tests/web/idlharness.js", ...args);
  const { status, message, count, failed } = JSON.parse(said);
  assert(status === 0 && count >= 127, `${count} checks: ${message}`);
  return failed.map(([name]) => name);
}

Deno.test("idlharness passes whole where there is a window", async () => {
  assertEquals(await idlharness("window"), []);
});

Deno.test("idlharness passes on Deno, but for requestMIDIAccess being inherited", async () => {
  // Deno has no window, so WEBMIDI.js assigns JZZ's requestMIDIAccess to navigator. Only an accessor
  // survives that, and Web IDL allows none. Both checks fail on finding it on navigator itself.
  const method = "requestMIDIAccess(optional MIDIOptions)";
  assertEquals(await idlharness(), [
    `Navigator interface: navigator must inherit property "${method}" with the proper type`,
    `Navigator interface: calling ${method} on navigator with too few arguments must throw TypeError`,
  ]);
});

Deno.test("the types are assignable to TypeScript's DOM types", async () => {
  await deno("check", "--quiet", "tests/web/dom_types.ts");
});
