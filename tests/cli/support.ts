import { assertEquals, assertMatch } from "@std/assert";
import { join } from "node:path";
import { formatMessage, writeMidiFile } from "@tactus/midi";
import { openRtMidi } from "../../ffi/mod.ts";
import { ROOT, start, until } from "../support/process.ts";

export const CLI = join(ROOT, "cli/mod.ts");
export const FIELD = join(ROOT, "tests/smf/field");

export function denoArgs(args, flags = ["-A"], script = CLI) {
  return ["run", "--quiet", "--no-config", ...flags, script, ...args];
}

/** Starts the command as a process of its own. */
export function launch(args, { flags, script, ...options } = {}) {
  return start(Deno.execPath(), denoArgs(args, flags, script), options);
}

/** Starts the command on the test's JACK server. */
export function launchOnJack(args, options = {}) {
  return launch([...args, "--api", "jack"], options);
}

/** Runs the command to its end, with `input` as text or bytes on standard input. */
export async function tactus(args, { input, ...options } = {}) {
  await using running = launch(args, { ...options, stdin: "piped" });
  const bytes = typeof input === "string" ? new TextEncoder().encode(input) : input ?? [];
  // A command that refuses early does not read all of it.
  await ReadableStream.from([Uint8Array.from(bytes)]).pipeTo(running.child.stdin).catch(() => {});
  return await result(running);
}

export function onJack(args, options = {}) {
  return tactus([...args, "--api", "jack"], options);
}

export async function result(running) {
  const { code } = await running.ended();
  return { code, stdout: running.stdout, stderr: running.stderr };
}

export const lines = (text) => text.split("\n").slice(0, -1);
export const jsonLines = (text) => lines(text).map((line) => JSON.parse(line));

/** An error is one line on standard error, and no result. */
export function assertFails({ code, stdout, stderr }, status, pattern) {
  assertMatch(stderr, /^tactus: [^\n]+\n$/);
  assertMatch(stderr, pattern);
  assertEquals({ code, stdout }, { code: status, stdout: "" });
}

export function scratch() {
  const dir = Deno.realPathSync(Deno.makeTempDirSync());
  return {
    dir,
    path: (name) => join(dir, name),
    names: () => [...Deno.readDirSync(dir)].map(({ name }) => name).sort(),
    write(name, content) {
      if (typeof content === "string") Deno.writeTextFileSync(join(dir, name), content);
      else Deno.writeFileSync(join(dir, name), Uint8Array.from(content));
      return join(dir, name);
    },
    [Symbol.dispose]: () => Deno.removeSync(dir, { recursive: true }),
  };
}

/** A file of `[milliseconds, message]` pairs. */
export function songBytes(...events) {
  const track = events.map(([tick, message]) => ({ tick, message }));
  return writeMidiFile({ format: 0, division: 500, tracks: [track] });
}

/** The devices at the other end of the cable. */
export async function rig() {
  const midi = await openRtMidi({ api: "jack", clientName: "rig" });
  const listen = (input) => {
    const events = [];
    input.on("message", (event) => events.push(event));
    return {
      input,
      events,
      /** All that has come, once that is at least `count` messages. */
      async hears(count) {
        await until(() => events.length >= count, () => JSON.stringify(events));
        return events.map(({ message }) => formatMessage(message));
      },
    };
  };
  return {
    midi,
    synth: async (name = "synth") => listen(await midi.createInput(name)),
    listenTo: async (name) => listen(await midi.openInput(name)),
    keyboard: (name = "keys") => midi.createOutput(name),
    [Symbol.asyncDispose]: () => midi.close(),
  };
}

/** A terminal of its own, in which a shell runs `line` and then prints its status. */
export async function terminal(line, { columns = 80, rows = 24, env = [] } = {}) {
  const folder = scratch();
  const tmux = async (...args) => {
    const all = ["-u", "-f", "/dev/null", "-S", folder.path("socket"), ...args];
    const { stdout } = await new Deno.Command("tmux", { args: all }).output();
    return new TextDecoder().decode(stdout);
  };
  const shell = ["env", "-u", "NO_COLOR", "PS1=$ ", ...env, "bash", "--norc"];
  await tmux("new-session", "-d", "-x", `${columns}`, "-y", `${rows}`, "-c", ROOT, ...shell);
  const script = folder.write(
    "tactus",
    `exec '${Deno.execPath()}' '${denoArgs([]).join("' '")}' "$@"`,
  );
  const screen = {
    tmux,
    text: (...flags) => tmux("capture-pane", "-p", ...flags),
    press: (...keys) => tmux("send-keys", ...keys),
    async shows(pattern) {
      let text;
      await until(
        async () => pattern.test(text = await screen.text()),
        () => `${pattern}\n${text}`,
      );
      return text;
    },
    /** Whether the first screen, the cursor and wrapping are on. */
    async isRestored() {
      return await tmux("display", "-p", "#{alternate_on}#{cursor_flag}#{wrap_flag}") === "011\n";
    },
    /** The process that the shell has started. */
    async pid() {
      const shell = (await tmux("display", "-p", "#{pane_pid}")).trim();
      return parseInt(Deno.readTextFileSync(`/proc/${shell}/task/${shell}/children`));
    },
    async [Symbol.asyncDispose]() {
      await tmux("kill-server");
      folder[Symbol.dispose]();
    },
  };
  const command = line.replace(/\btactus /g, `sh ${script} `);
  await screen.press(
    `clear; ${command}; echo "status=$? $(stty -a | grep -o ' -*echo ')"`,
    "Enter",
  );
  return screen;
}
