import { assert, assertEquals } from "@std/assert";
import { jackTest, jackTestWith, startJack } from "../support/jack.ts";
import { startScript } from "../support/process.ts";
import { startMidiDump } from "./jack_peers.ts";
import { checkLeaks } from "./leaks.ts";
import { lifetime } from "./lifetime.ts";

lifetime({
  label: "JACK",
  test: jackTestWith("jack_midi_dump", "stdbuf"),
  api: "jack",
  listen: startMidiDump,
});

jackTest("JACK: 500 rounds of open and close, and 1,000 listings, leak nothing", async () => {
  // Opening waits for periods, so short ones make this quick.
  await using _ = await startJack({ period: 64 });
  const countClients = `() => new TextDecoder()
    .decode(new Deno.Command("jack_lsp").outputSync().stdout).split("\\n").length +
    [...Deno.readDirSync("/dev/shm")]
      .filter(({ name }) => name.includes(Deno.env.get("JACK_DEFAULT_SERVER") + "_Tactus")).length`;
  console.log(await checkLeaks("jack", 500, countClients));
});

for (
  const [ending, source] of [
    ["closing the output", "await out.close();"],
    ["closing the system", "await midi.close();"],
    ["exiting", "Deno.exit();"],
  ]
) {
  jackTestWith("cc")(`JACK: ${ending} waits for a callback that runs late`, async () => {
    const library = Deno.makeTempFileSync({ suffix: ".so" });
    try {
      const args = ["-shared", "-fPIC", `${import.meta.dirname}/late_jack_callback.c`];
      assert(new Deno.Command("cc", { args: [...args, "-o", library] }).outputSync().success);
      await using script = startScript(
        `const midi = await openRtMidi({ api: "jack" });
        const out = await midi.createOutput("late");
        ${source}`,
        undefined,
        { LD_PRELOAD: library },
      );
      const { code, signal } = await script.ended();
      assertEquals([code, signal, script.stderr], [0, null, ""]);
    } finally {
      Deno.removeSync(library);
    }
  });
}
