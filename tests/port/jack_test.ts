// The options of an output that must cross to the real-time thread.
import { assert, assertEquals } from "@std/assert";
import { DIN_BYTES_PER_SECOND, noteOn, sysex } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { startScript, until } from "../support/process.ts";
import { collect, messagesOf, sysexOf } from "../support/traffic.ts";

jackTest("on the real-time thread, gaps and drain wait for the paced time", async () => {
  await using midi = await openRtMidi({ api: "jack" });
  const input = await midi.createInput("paced");
  const output = await midi.openOutput("paced", { bytesPerSecond: DIN_BYTES_PER_SECOND });
  const events = collect(input, "sysex");
  const sent = [sysexOf(625), sysexOf(625)];
  const start = midi.clock.now();
  output.send(sent, { gap: 100 });
  await output.drain();
  const took = midi.clock.now() - start;
  assert(took >= 495, `${took}`);
  await until(() => events.length === 2);
  assertEquals(messagesOf(events), sent);
  assert(events[1].time >= start + 290, `${events[1].time - start}`);
});

for (const ending of ["", "await midi.close();", "Deno.exit();"]) {
  jackTest(`lamps stay lit after a script that ends with "${ending}"`, async () => {
    await using midi = await openRtMidi({ api: "jack", clientName: "surface" });
    const events = collect(await midi.createInput("pads"));
    await using script = startScript(`
      const midi = await openRtMidi({ api: "jack" });
      const pads = await midi.openOutput("surface:pads", { endNotes: false });
      pads.send(tactus.noteOn(1, 11, 5));
      ${ending}`);
    assertEquals([(await script.ended()).code, script.stderr], [0, ""]);
    (await midi.openOutput("surface:pads")).send(sysex([1]));
    await until(() => events.at(-1)?.message.type === "sysex");
    assertEquals(messagesOf(events), [noteOn(1, 11, 5), sysex([1])]);
  });
}
