import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { Worker } from "node:worker_threads";
import { noteOn } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest, jackTestWith, startJack } from "../support/jack.ts";
import { has, unless } from "../support/needs.ts";
import { startScript, until } from "../support/process.ts";
import { RTMIDI } from "../support/rtmidi.ts";
import { collect, numbered } from "../support/traffic.ts";
import { startMidiDump } from "./jack_peers.ts";

const open = () => openRtMidi({ api: "jack" });

jackTest("no JACK server is an error, and nothing else is printed", async ({ server }) => {
  await server[Symbol.asyncDispose]();
  await using script = startScript(
    `await openRtMidi({ api: "jack" }).catch((error) => console.log(error.message));`,
  );
  await script.ended();
  assertStringIncludes(script.stdout, "Cannot open jack: no JACK server is running");
  assertEquals(script.stderr, "");
});

jackTest("choosing a backend takes the first that works, and prints nothing", async () => {
  await using script = startScript(`console.log((await openRtMidi()).api);`);
  assert((await script.ended()).success);
  assertEquals([script.stdout, script.stderr], [has("/dev/snd/seq") ? "alsa\n" : "jack\n", ""]);
});

if (!has("/dev/snd/seq")) {
  unless(!RTMIDI && "needs RtMidi")("no sequencer is an error that names the remedy", async () => {
    await assertRejects(() => openRtMidi({ api: "alsa" }), Error, "modprobe snd-seq");
  });
}

for (const signal of ["SIGKILL", "SIGTERM"]) {
  jackTest(`a JACK server that gets ${signal} in mid-send fails every port`, async (jack) => {
    await using midi = await open();
    const errors = collect(midi, "error");
    const input = await midi.createInput("loop");
    const output = await midi.openOutput("loop");
    const loop = assertRejects(() => Array.fromAsync(input), Error, "JACK server has gone");
    for (const message of numbered(100_000)) output.send(message);
    const drained = assertRejects(() => output.drain(), Error, "JACK server has gone");
    await input.waitFor("message");
    jack.server.kill(signal);
    await Promise.all([loop, drained]);
    assertEquals(errors.map(({ error }) => error.message), ["The JACK server has gone"]);
    assertThrows(() => output.send(noteOn(1, 60, 1)), Error, "JACK server has gone");
    await assertRejects(() => midi.listOutputs(), Error, "JACK server has gone");
    await midi.close();
    // A clean start and stop under the same name frees what the killed server had registered.
    await jack[Symbol.asyncDispose]();
    await using _ = await startJack();
  });
}

jackTest("a new system can be opened while an old one has not noticed its loss", async (jack) => {
  await using old = await open();
  const errors = collect(old, "error");
  await old.createOutput("old");
  jack.server.kill("SIGKILL");
  await jack[Symbol.asyncDispose]();
  await using _ = await startJack();
  await using midi = await open();
  const arrival = (await midi.createInput("new")).waitFor("noteOn");
  (await midi.openOutput("new")).send(noteOn(1, 60, 1));
  assertEquals((await arrival).message, noteOn(1, 60, 1));
  assertEquals(errors.length, 1);
});

jackTest("a script whose server is killed says so, and ends with status 1", async (jack) => {
  await using script = startScript(`
    const midi = await openRtMidi({ api: "jack" });
    await midi.createInput("in");
    const out = await midi.createOutput("out");
    for (let count = 0; count < 500_000; count++) out.send(tactus.timingClock());
    console.log("sending");`);
  await script.says("sending");
  jack.server.kill("SIGKILL");
  assertEquals((await script.ended()).code, 1);
  assertStringIncludes(script.stderr, "The JACK server has gone");
  await jack[Symbol.asyncDispose]();
  await using _ = await startJack();
});

jackTest("a script that only watches ports ends with status 1 without its server", async (jack) => {
  await using script = startScript(`
    (await openRtMidi({ api: "jack" })).on("portAdded", () => {});
    console.log("watching");`);
  await script.says("watching");
  jack.server.kill();
  assertEquals((await script.ended()).code, 1);
  assertStringIncludes(script.stderr, "The JACK server has gone");
});

jackTestWith("jack_midi_dump", "stdbuf")(
  "a dead worker is an error, and ends the notes",
  async () => {
    await using dump = await startMidiDump();
    const { on } = Worker.prototype;
    const workers = new Set();
    Worker.prototype.on = function (...args) {
      workers.add(this);
      return on.apply(this, args);
    };
    await using midi = await open().finally(() => delete Worker.prototype.on);
    const errors = collect(midi, "error");
    const output = await midi.openOutput(dump.port);
    output.playNote(noteOn(1, 60, 100), { duration: 3_600_000 });
    const drained = assertRejects(() => output.drain(), Error, "real-time thread");
    await until(() => dump.heard().length === 1);
    for (const worker of workers) worker.terminate();
    await drained;
    assertEquals(errors.map(({ error }) => error.message), ["The real-time thread has ended"]);
    assertThrows(() => output.send(noteOn(1, 60, 1)), Error, "real-time thread");
    await until(() => dump.heard().includes("b07b00"));
  },
);

jackTest("a missing permission names its flag", async () => {
  for (const [flags, missing] of [[[], "--allow-ffi"], [["--allow-ffi"], "--allow-read"]]) {
    const library = JSON.stringify(RTMIDI);
    await using script = startScript(
      `await openRtMidi({ library: ${library} }).catch((error) => console.log(error.message));`,
      flags,
    );
    await script.ended();
    assertStringIncludes(script.stdout, `without permission: run with ${missing}`);
  }
});
