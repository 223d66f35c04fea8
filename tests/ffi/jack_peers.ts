import { start, until } from "../support/process.ts";

/** JACK's own monitor, as a listener outside Tactus. */
export async function startMidiDump() {
  const dump = start("stdbuf", ["-oL", "jack_midi_dump"]);
  const port = "midi-monitor:input";
  const listed = async () => (await new Deno.Command("jack_lsp").output()).stdout;
  await until(async () => new TextDecoder().decode(await listed()).includes(port));
  return {
    port,
    heard: () =>
      [...dump.stdout.matchAll(/^ *\d+:((?: [\da-f]{2}\b)+).*\n/gm)]
        .map(([, bytes]) => bytes.replaceAll(" ", "")).filter((hex) => !hex.startsWith("f0")),
    // On any other signal it vanishes, and the server waits seconds for it.
    async [Symbol.asyncDispose]() {
      dump.kill("SIGINT");
      await dump.ended();
    },
  };
}
