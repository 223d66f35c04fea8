import { assertEquals } from "@std/assert";
import { cpSync, mkdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { jackTestWith } from "../support/jack.ts";
import { ROOT, start, until } from "../support/process.ts";

export const { version: VERSION } = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));

/** Runs a command, and gives all that it printed. It has to succeed. */
export async function run(command: string, args: string[], { cwd = ROOT, env = {} } = {}) {
  const options = { cwd, env: { DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1", ...env } };
  await using running = start(command === "deno" ? Deno.execPath() : command, args, options);
  const { code } = await running.ended();
  const said = running.stdout + running.stderr;
  assertEquals(code, 0, `${command} ${args.join(" ")} ended with ${code}: ${said}`);
  return said;
}

/** A temporary folder with caches of its own, so nothing is found by having been here before. */
export function openSandbox() {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "tactus-package-" }));
  const env: Record<string, string> = {
    DENO_DIR: join(root, "deno"),
    npm_config_cache: join(root, "npm"),
  };
  const path = (...parts: string[]) => join(root, ...parts);
  return {
    env,
    path,
    write(name: string, text: string) {
      mkdirSync(dirname(path(name)), { recursive: true });
      Deno.writeTextFileSync(path(name), text);
    },
    run(folder: string, command: string, ...args: string[]) {
      mkdirSync(path(folder), { recursive: true });
      return run(command, args, { cwd: path(folder), env });
    },
    /** Copies the work tree as it is now, committed or not, to `tactus`. */
    copyCheckout() {
      const filter = (source) => ![".git", "node_modules", "coverage"].includes(basename(source));
      cpSync(ROOT, path("tactus"), { recursive: true, filter });
    },
    [Symbol.dispose]: () => rmSync(root, { recursive: true, maxRetries: 5 }),
  };
}

export type Sandbox = ReturnType<typeof openSandbox>;

/** Makes the tarball and installs it in `app`, as docs/install.md says. */
export async function installTarball(sandbox: Sandbox) {
  // In the checkout, and with the usual cache, the type check has mostly been done already.
  const output = ["--output", sandbox.path("tactus.tgz")];
  await run("deno", ["pack", "--allow-dirty", "--no-source-maps", ...output]);
  sandbox.write("app/package.json", '{ "type": "module" }');
  const quietly = ["--offline", "--no-audit", "--no-fund", "--no-update-notifier"];
  await sandbox.run("app", "npm", "install", ...quietly, "../tactus.tgz");
}

/** Serves on a free port of 127.0.0.1 until it is disposed. */
export function serve(handler: Deno.ServeHandler) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  const url = `http://127.0.0.1:${server.addr.port}/`;
  return { url, [Symbol.asyncDispose]: () => server.shutdown() };
}

/** Answers a request with the file of that path under `folder`. */
export function fileResponse(folder: string, request: Request) {
  const { pathname } = new URL(request.url);
  const types = { js: "text/javascript", ts: "text/typescript", html: "text/html" };
  try {
    const headers = { "content-type": types[pathname.split(".").at(-1)] ?? "application/json" };
    return new Response(Deno.readFileSync(join(folder, pathname)), { headers });
  } catch {
    return Response.json({ code: "notFound", message: pathname }, { status: 404 });
  }
}

/** Makes tests that have a JACK server and the listener, and need these further programs. */
export function listenerTestWith(...programs: string[]) {
  return jackTestWith("jack_midi_dump", "stdbuf", ...programs);
}

export const LISTENER = "midi-monitor:input";

/** A user's script that plays one note for the listener. */
export function noteScript(specifier = "@tactus/midi") {
  return `import { noteOn } from "${specifier}";
    import { openRtMidi } from "${specifier}/ffi";

    await using midi = await openRtMidi({ api: "jack" });
    const synth = await midi.openOutput("${LISTENER}");
    synth.playNote(noteOn(1, "C4", 100), { duration: 50 });`;
}

/** Checks that `jack_midi_dump` hears middle C begin and end, and nothing else, from `play`. */
export async function assertPlaysNote(play: () => Promise<unknown>) {
  await using dump = start("stdbuf", ["-oL", "jack_midi_dump"]);
  try {
    await until(async () => (await run("jack_lsp", [])).includes(LISTENER));
    await play();
    await dump.says("90 3c 00");
  } finally {
    // On SIGTERM it leaves without a word, and the server waits seconds for it.
    dump.kill("SIGINT");
    await dump.ended();
  }
  assertEquals(dump.stdout.match(/(?<=: )\w\w \w\w \w\w/g), ["90 3c 64", "90 3c 00"]);
}
