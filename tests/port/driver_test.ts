import { assertEquals, assertRejects } from "@std/assert";
import * as tactus from "@tactus/midi";
import { until } from "../support/process.ts";
import { collect, numbered, toHex } from "../support/traffic.ts";

Deno.test("a driver's slow writes hold the next back, and its errors are reported", async () => {
  const written = [];
  let writing = 0;
  const write = async (bytes) => {
    assertEquals(writing++, 0);
    await new Promise((resolve) => setTimeout(resolve, 1));
    writing--;
    if (written.push([...bytes]) === 2) throw new Error("a glitch");
  };
  await using midi = new tactus.MidiSystem({
    listPorts: () => Promise.resolve([{ name: "serial", direction: "output" }]),
    openOutput: () => ({ write, close() {} }),
  });
  const errors = collect(midi, "error");
  const output = await midi.openOutput("serial");
  for (const message of numbered(3)) output.send(message);
  await output.drain();
  assertEquals(written, [[0xb0, 0, 0], [0xb0, 0, 1], [0xb0, 0, 2]]);
  assertEquals(errors.map(({ error }) => error.message), ["a glitch"]);
  await assertRejects(() => midi.createInput("x"), Error, "no virtual ports");
});

/** A system with one output, which can be plugged under a new id and can refuse to open. */
function pluggable(openOutput) {
  const device = { id: "1", host: undefined };
  const midi = new tactus.MidiSystem({
    start: (host) => device.host = host,
    listPorts: () => device.id ? [{ name: "synth", direction: "output", id: device.id }] : [],
    openOutput,
  }, { clock: new tactus.VirtualClock() });
  const plugAs = (id) => (device.id = id, midi.listOutputs());
  return { midi, plugAs, [Symbol.asyncDispose]: () => midi.close() };
}

Deno.test("a device that is found gone inside a write gets its note ends when it is back", async () => {
  const sessions = [];
  await using rig = pluggable((_, link) => {
    const written = sessions[sessions.length] = [];
    const write = (bytes) => void (bytes[0] === 0xfc ? link.lost() : written.push(toHex(bytes)));
    return { write, close() {} };
  });
  const output = await rig.midi.openOutput("synth", { reconnect: true });
  output.send([tactus.noteOn(1, 60, 1), tactus.songStop()]);
  await rig.plugAs("2");
  await until(() => output.state === "open");
  assertEquals([sessions[0], sessions[1][0]], [["903c01"], "903c00"]);
});

Deno.test("a device that bounces while it is being opened is found again", async () => {
  const slow = Promise.withResolvers();
  const opened = [];
  await using rig = pluggable(async ({ id }) => {
    if (opened.push(id) === 2) await slow.promise;
    return { write() {}, close() {} };
  });
  const output = await rig.midi.openOutput("synth", { reconnect: true });
  await rig.plugAs("2");
  await until(() => opened.length === 2);
  await rig.plugAs("3");
  slow.resolve();
  await until(() => opened.length === 3 && output.state === "open");
  assertEquals(opened, ["1", "2", "3"]);
});

Deno.test("waiting for a port goes on while it is listed but refuses, for 5 s", async () => {
  let refusals = 3;
  await using rig = pluggable(() => {
    if (refusals-- > 0) throw new Error("not yet");
    return { write() {}, close() {} };
  });
  await assertRejects(() => rig.midi.openOutput("synth"), Error, "not yet");
  assertEquals((await rig.midi.openOutput("synth", { wait: true })).state, "open");
  refusals = Infinity;
  await assertRejects(() => rig.midi.openOutput("synth", { wait: true }), Error, "not yet");
  assertEquals(rig.midi.clock.now(), 5500);
});
