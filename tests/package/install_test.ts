import { assertStringIncludes } from "@std/assert";
import { delimiter, dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { publishLocally, startRegistry } from "./registry.ts";
import {
  assertPlaysNote,
  installTarball,
  LISTENER,
  listenerTestWith,
  noteScript,
  openSandbox,
  type Sandbox,
  VERSION,
} from "./support.ts";

/** Installs the command inside the sandbox, and gives its path. */
async function installCommand(sandbox: Sandbox, folder: string, entryPoint: string) {
  // The installed command looks for deno on the PATH.
  sandbox.env.PATH = dirname(Deno.execPath()) + delimiter + Deno.env.get("PATH");
  sandbox.env.DENO_INSTALL_ROOT = sandbox.path("installed");
  await sandbox.run(folder, "deno", "install", "--global", "-A", "--name", "tactus", entryPoint);
  return sandbox.path("installed/bin/tactus");
}

listenerTestWith("tar")("from a registry, a note plays with --allow-ffi alone", async () => {
  using sandbox = openSandbox();
  await using _registry = startRegistry(sandbox);
  await publishLocally(sandbox);
  sandbox.write("app/note.ts", noteScript("jsr:@tactus/midi"));
  await assertPlaysNote(() => sandbox.run("app", "deno", "run", "--allow-ffi", "note.ts"));

  await sandbox.run("app", "deno", "add", "jsr:@tactus/midi");
  assertStringIncludes(Deno.readTextFileSync(sandbox.path("app/deno.json")), VERSION);
  const tactus = await installCommand(sandbox, "elsewhere", "jsr:@tactus/midi/cli");
  assertStringIncludes(await sandbox.run("elsewhere", tactus, "--version"), VERSION);
});

listenerTestWith("npm")("from the tarball, a script type-checks and plays a note", async () => {
  using sandbox = openSandbox();
  await installTarball(sandbox);
  // Were the tarball's types missing, the call would pass and the directive would be the error.
  const misuse = "// @ts-expect-error\nif (false) synth.playNote(noteOn(1, 60), {});";
  sandbox.write("app/note.ts", `${noteScript()}\n${misuse}`);
  const run = ["run", "--check", "--allow-ffi", "--allow-read", "note.ts"];
  await assertPlaysNote(() => sandbox.run("app", "deno", ...run));
  const command = ["run", "-A", "node_modules/@tactus/midi/cli/mod.js", "--version"];
  assertStringIncludes(await sandbox.run("app", "deno", ...command), VERSION);
});

listenerTestWith()("beside a clone that it links to, a script plays a note", async () => {
  using sandbox = openSandbox();
  await using _emptyRegistry = startRegistry(sandbox);
  sandbox.copyCheckout();
  sandbox.write("app/deno.json", '{ "links": ["../tactus"] }');
  sandbox.write("app/note.ts", noteScript());
  const run = ["run", "--allow-ffi", "--allow-read", "note.ts"];
  await assertPlaysNote(() => sandbox.run("app", "deno", ...run));
});

listenerTestWith("git")("installed from a git clone, the tactus command plays a note", async () => {
  using sandbox = openSandbox();
  sandbox.env.GIT_CONFIG_GLOBAL = sandbox.path("gitconfig");
  sandbox.write("gitconfig", "[user]\nname = Test\nemail = test@localhost\n");
  sandbox.copyCheckout();
  for (const args of [["init"], ["add", "."], ["commit", "--message=Snapshot"]]) {
    await sandbox.run("tactus", "git", ...args);
  }
  await sandbox.run(".", "git", "clone", pathToFileURL(sandbox.path("tactus")).href, "clone");
  Deno.removeSync(sandbox.path("tactus"), { recursive: true });

  const tactus = await installCommand(sandbox, "clone", "cli/mod.ts");
  const send = ["send", "--api", "jack", "--port", LISTENER, "--hold", "50ms", "noteOn 1 C4 100"];
  await assertPlaysNote(() => sandbox.run("elsewhere", tactus, ...send));
});
