import { assertEquals, assertMatch } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { jsonLines, onJack } from "../cli/support.ts";
import { pipewireTest } from "../support/pipewire.ts";
import { startScript, until } from "../support/process.ts";
import { collect, numbered } from "../support/traffic.ts";

async function roundTrip(properties) {
  await using script = startScript(
    `await using midi = await openRtMidi({ api: "jack" });
    const arrival = (await midi.createInput("loop")).waitFor("message");
    (await midi.openOutput("loop")).send(tactus.noteOn(1, 60, 0));
    console.log(tactus.formatMessage((await arrival).message));`,
    ["--allow-ffi", "--allow-read"],
    { PIPEWIRE_PROPS: properties },
  );
  assertEquals((await script.ended()).code, 0, script.stderr);
  return script.stdout;
}

pipewireTest("PipeWire: a note-on with velocity 0 stays one, beside other properties", async () => {
  for (const properties of ["", "{ node.latency = 256/48000 }", "node.latency=256/48000"]) {
    assertMatch(await roundTrip(properties), /^noteOn .* velocity=0/);
  }
});

pipewireTest("PipeWire: a user who asks for the rewriting gets it", async () => {
  assertMatch(await roundTrip("jack.fix-midi-events=true"), /^noteOff .* velocity=64/);
});

const jackCheck = ({ stdout }) => jsonLines(stdout).find(({ name }) => name === "jack");

pipewireTest("PipeWire: doctor recognises it, and names pw-jack", async ({ server }) => {
  const working = await onJack(["doctor", "--json"]);
  assertMatch(jackCheck(working).description, /^Works, on PipeWire \d.*pw-jack/);
  assertEquals([working.code, working.stdout.includes("a2jmidid")], [0, false]);
  // Without pw-jack's path, the loader takes JACK's own libjack.
  const plain = jackCheck(await onJack(["doctor", "--json"], { env: { LD_LIBRARY_PATH: "" } }));
  assertEquals([plain.status, plain.fix], ["failed", "pw-jack tactus doctor"]);
  server.kill();
  await server.ended();
  assertMatch(jackCheck(await onJack(["doctor", "--json"])).fix, /start pipewire$/);
});

pipewireTest(
  "PipeWire: a burst with no pace fits its buffers, which hold fewer events",
  async () => {
    await using midi = await openMidi({ api: "jack" });
    const events = collect(await midi.createInput("loop"));
    const output = await midi.openOutput("loop", { bytesPerSecond: Infinity });
    const sent = numbered(8000);
    for (const message of sent) output.send(message);
    await until(() => events.length >= sent.length, () => `${events.length} arrived`);
    assertEquals(events.map(({ message }) => message), sent);
  },
);
