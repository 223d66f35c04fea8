import { jackTest, jackTestWith, startJack } from "../support/jack.ts";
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
