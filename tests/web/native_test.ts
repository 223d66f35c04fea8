import { assert, assertEquals } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { createMidiAccess } from "@tactus/midi/web";
import { jackTest } from "../support/jack.ts";
import { collect } from "../support/traffic.ts";
import { block, startScript, until } from "../support/process.ts";

jackTest("a timestamped send leaves, and is stamped, while the script is blocked", async () => {
  await using midi = await openMidi({ api: "jack" });
  const [from, to] = [await midi.createInput("from page"), await midi.createOutput("to page")];
  const access = await createMidiAccess(midi);
  const find = (ports, name) => [...ports.values()].find((port) => port.name.endsWith(name));
  const [input, output] = [find(access.inputs, "to page"), find(access.outputs, "from page")];
  const times = [];
  from.on("message", ({ time }) => times.push(time));
  input.onmidimessage = ({ timeStamp }) => times.push(timeStamp);
  await Promise.all([input.open(), output.open()]);

  const at = performance.now() + 100;
  output.send([0xc0, 1], at);
  to.send({ type: "programChange", channel: 1, program: 2 }, { at });
  block(1500);
  const awakeAt = performance.now();
  await until(() => times.length === 2);
  assertEquals(times.map((time) => time > at - 10), [true, true]);
  assert(times.every((time) => time < awakeAt - 100), `${times} are not before ${awakeAt}`);
});

jackTest("clear never takes back a message for now that the thread has yet to see", async () => {
  await using midi = await openMidi({ api: "jack" });
  const events = collect(await midi.createInput("synth"));
  const { outputs } = await createMidiAccess(midi);
  const output = [...outputs.values()].find(({ name }) => name.endsWith("synth"));
  for (let note = 0; note < 30; note++) {
    output.send([0x80, note, 0]);
    output.send([0x90, note, 1], performance.now() + 600_000);
    output.clear();
    await until(() => events.length > note);
  }
  assertEquals(events.map(({ message }) => message.note), [...Array(30).keys()]);
});

for (const closes of [false, true]) {
  const what = closes ? "closing the port adds no message" : "its exit ends the notes";
  jackTest(`a script that only sends ends by itself, and ${what}`, async () => {
    await using midi = await openMidi({ api: "jack" });
    const events = collect(await midi.createInput("synth"));
    await using script = startScript(`
      import { createMidiAccess } from "${new URL("../../src/web/mod.ts", import.meta.url)}";
      const { outputs } = await createMidiAccess(await openRtMidi({ api: "jack" }));
      const output = [...outputs.values()].find(({ name }) => name.endsWith("synth"));
      output.send([0x90, 60, 1]);
      ${closes ? "await output.close();" : ""}`);
    assertEquals((await script.ended()).code, 0, script.stderr);
    (await midi.openOutput("synth")).send({ type: "timingClock" });
    await until(() => events.at(-1)?.message.type === "timingClock");
    assertEquals(events.slice(0, -1).map(({ message }) => message.velocity), closes ? [1] : [1, 0]);
  });
}
