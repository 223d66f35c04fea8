import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Waits for a condition. The limit only keeps a failing test from hanging. */
export async function until(condition: () => unknown, what: string | (() => string) = "") {
  const deadline = performance.now() + Number(Deno.env.get("TACTUS_TEST_PATIENCE_MS") ?? 40_000);
  while (!await condition()) {
    if (performance.now() > deadline) {
      throw new Error(
        `Gave up waiting for ${condition} ${typeof what === "string" ? what : what()}`,
      );
    }
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}

/** Starts a program and collects its output as it comes. Disposing it ends it. */
export function start(command: string, args: string[], options: Deno.CommandOptions = {}) {
  const child = new Deno.Command(command, {
    args,
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  const collect = async (name: "stdout" | "stderr") => {
    for await (const text of child[name].pipeThrough(new TextDecoderStream())) {
      running[name] += text;
    }
  };
  const running = {
    child,
    stdout: "",
    stderr: "",
    isOver: false,
    /** Resolves with the exit status once all output has been read. */
    async ended() {
      await until(() => running.isOver, () => `${command}: ${running.stdout}${running.stderr}`);
      return await status;
    },
    /** Waits until the program has printed `text`. */
    async says(text: string) {
      const said = () => running.stdout + running.stderr;
      await until(() => said().includes(text) || running.isOver, said);
      if (!said().includes(text)) throw new Error(`${command} ended before "${text}": ${said()}`);
    },
    kill(signal: Deno.Signal = "SIGTERM") {
      try {
        child.kill(signal);
      } catch {
        // It has ended already.
      }
    },
    async [Symbol.asyncDispose]() {
      running.kill();
      const timer = setTimeout(() => running.kill("SIGKILL"), 8000);
      await status;
      clearTimeout(timer);
    },
  };
  const status = Promise.all([child.status, collect("stdout"), collect("stderr")])
    .then(([status]) => (running.isOver = true, status));
  return running;
}

/** Runs a script as a user would, with `tactus` and `openRtMidi` imported. */
export function startScript(
  source: string,
  flags = ["--allow-ffi", "--allow-read", "--allow-env"],
  env: Record<string, string> = {},
) {
  const imports = `import * as tactus from "${new URL("../../mod.ts", import.meta.url)}";
    import { openRtMidi } from "${new URL("../../ffi/mod.ts", import.meta.url)}";`;
  const path = Deno.makeTempFileSync({ suffix: ".ts" });
  Deno.writeTextFileSync(path, `${imports}\n${source}`);
  const script = start(Deno.execPath(), ["run", "--quiet", "--no-config", ...flags, path], {
    env: { NO_COLOR: "1", ...env },
  });
  script.child.status.then(() => Deno.removeSync(path));
  return script;
}

/** Keeps this thread busy, as a script with heavy work does. */
export function block(ms: number) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
