import { assert, assertEquals } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { createMidiAccess } from "@tactus/midi/web";
import { jackTest } from "../support/jack.ts";
import { block, until } from "../support/process.ts";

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
