import { has, unless } from "./needs.ts";
import { start, until } from "./process.ts";
import { RTMIDI } from "./rtmidi.ts";

const VARIABLES = ["JACK_DEFAULT_SERVER", "JACK_NO_START_SERVER", "JACK_NO_AUDIO_RESERVATION"];

async function answers(name: string) {
  const env = { JACK_DEFAULT_SERVER: name, JACK_NO_START_SERVER: "1" };
  return (await new Deno.Command("jack_lsp", { env }).output()).success;
}

/**
 * Starts a JACK server without hardware, and points this process and its children at it until it
 * is disposed.
 */
export async function startJack({ period = 256 } = {}) {
  // JACK has room for eight servers, and frees the place of a killed one only for the same name.
  // An older Deno cannot try a lock, so it waits for a name of its own.
  const canTry = "tryLockSync" in Deno.FsFile.prototype;
  for (const number of canTry ? [0, 1, 2, 3, 4, 5] : [6]) {
    const name = `tactus-test-${number}`;
    const lock = Deno.openSync(`/tmp/${name}-${Deno.uid()}.lock`, { create: true, write: true });
    if (!canTry) await lock.lock(true);
    // A test run that was killed leaves its server behind, without the lock.
    if ((canTry && !lock.tryLockSync(true)) || await answers(name)) {
      lock.close();
      continue;
    }
    const before = VARIABLES.map((variable) => Deno.env.get(variable));
    VARIABLES.forEach((variable, index) => Deno.env.set(variable, index === 0 ? name : "1"));
    // Synchronous mode makes the server wait for a slow client, so a busy machine loses nothing.
    const args = ["-n", name, "-r", "-S", "-d", "dummy", "-r", "48000", "-p", `${period}`];
    const server = start("jackd", args);
    let isDisposed = false;
    const jack = {
      name,
      server,
      async [Symbol.asyncDispose]() {
        if (isDisposed) return;
        isDisposed = true;
        await server[Symbol.asyncDispose]();
        lock.close();
        before.forEach((value, index) => {
          if (value === undefined) Deno.env.delete(VARIABLES[index]);
          else Deno.env.set(VARIABLES[index], value);
        });
      },
    };
    await until(async () => server.isOver || await answers(name));
    if (!server.isOver) return jack;
    await jack[Symbol.asyncDispose]();
    throw new Error(`jackd did not start: ${server.stdout}${server.stderr}`);
  }
  throw new Error("Cannot start jackd as every tactus-test server is running");
}

/** Makes tests that each get a JACK server of their own, and need these further programs. */
export function jackTestWith(...programs: string[]) {
  const missing = ["jackd", "jack_lsp", ...programs].filter((program) => !has(program));
  if (RTMIDI === undefined) missing.unshift("RtMidi");
  const test = unless(missing.length > 0 && `needs ${missing.join(", ")}`);
  return (name: string, fn: (jack: Awaited<ReturnType<typeof startJack>>) => unknown) =>
    test(name, async () => {
      await using jack = await startJack();
      await fn(jack);
    });
}

export const jackTest = jackTestWith();
