import { assert, assertEquals, assertThrows } from "@std/assert";
import { MidiState, noteOn } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest, jackTestWith, startJack } from "../support/jack.ts";
import { has } from "../support/needs.ts";
import { block, start, startScript, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";
import { startMidiDump } from "./jack_peers.ts";

const open = () => openRtMidi({ api: "jack" });

jackTestWith("jack_midiseq")("notes from jack_midiseq arrive and show in the state", async () => {
  await using _ = start("jack_midiseq", [
    "seq",
    "24000",
    "0",
    "60",
    "12000",
    "6000",
    "64",
    "12000",
  ]);
  await using midi = await open();
  const input = await midi.openInput("seq:out", { wait: true });
  const state = new MidiState();
  const chords = [];
  for await (const { message } of input) {
    state.feed(message);
    chords.push(state.channel(1).notes.map(({ note }) => note).join());
    if (chords.length === 8) break;
  }
  assert(chords.join("|").includes("60|60,64|64|"), chords.join("|"));
});

jackTestWith("/usr/lib/python3/dist-packages/mido", "/usr/lib/python3/dist-packages/rtmidi")(
  "an NRPN from mido arrives, is scanned and shows in the state",
  async () => {
    await using midi = await open();
    const input = await midi.createInput("from-mido", { scanTimeout: 5000 });
    const state = new MidiState();
    input.on("message", ({ message }) => state.feed(message));
    const parameters = collect(input, "parameter");
    await using python = start("/usr/bin/python3", [
      "-c",
      `import mido, time
backend = mido.Backend("mido.backends.rtmidi/UNIX_JACK")
port = backend.open_output(next(n for n in backend.get_output_names() if "from-mido" in n))
while True:
    for control, value in [(99, 3), (98, 37), (6, 117), (38, 24)]:
        port.send(mido.Message("control_change", channel=2, control=control, value=value))
    time.sleep(0.1)`,
    ]);
    await until(() => parameters.length > 0, () => python.stderr);
    assertEquals(parameters[0].message, {
      type: "parameter",
      channel: 3,
      registered: false,
      number: 421,
      value: 15000,
      bits: 14,
      action: "set",
    });
    assertEquals(state.readNrpn(3, 421, 0), 15000);
    await midi.close();
  },
);

jackTestWith("jack_midi_dump", "stdbuf")("jack_midi_dump sees scheduled notes", async () => {
  await using dump = await startMidiDump();
  await using midi = await open();
  const to = await midi.openOutput("midi-monitor");
  const at = midi.clock.now() + 200;
  midi.scheduler.insert({ at: at + 20, message: noteOn(2, "E4", 80), duration: 10, to });
  midi.scheduler.insert({ at, message: noteOn(1, "C4", 100), duration: 50, to });
  await until(() => dump.heard().length === 4);
  assertEquals(dump.heard(), ["903c64", "914050", "914000", "903c00"]);
});

jackTest("1,000 timed messages keep their spacing while the script is blocked", async () => {
  await using midi = await open();
  const events = collect(await midi.createInput("loop"));
  const output = await midi.openOutput("loop");
  const sent = numbered(1000);
  const first = midi.clock.now() + 300;
  sent.forEach((message, index) => output.send(message, { at: first + 2 * index }));
  block(3500);
  const unblocked = midi.clock.now();
  await until(() => events.length === sent.length);
  assertEquals(messagesOf(events), sent);
  assert(events.at(-1).time < unblocked, "They left and came back during the block");
  const delays = events.map(({ time }, index) => time - first - 2 * index).sort((a, b) => a - b);
  assert(delays[0] > -2, `One was ${-delays[0]} ms early`);
  // Messages that went out or were stamped in a bunch would be up to 2,000 ms off.
  assert(delays[750] < 50, `A quarter were ${delays[750]} ms late or more`);
});

jackTest("a long period loses nothing, even without pacing", async () => {
  await using _ = await startJack({ period: 2048 });
  await using midi = await open();
  const events = collect(await midi.createInput("loop"));
  const output = await midi.openOutput("loop", { bytesPerSecond: Infinity });
  const clocks = Array(6000).fill({ type: "timingClock" });
  const sent = [...numbered(10_000), sysexOf(16_379), sysexOf(16_379), ...clocks];
  for (const message of sent) output.send(message);
  assertThrows(() => output.send(sysexOf(16_380)), RangeError, "the limit is 16379");
  await until(() => events.length === sent.length);
  assertEquals(messagesOf(events), sent);
});

jackTest("past the input limit, an overflow event counts exactly what was dropped", async () => {
  await using midi = await open();
  const output = await midi.createOutput("loop", { bytesPerSecond: Infinity });
  const input = await midi.openInput("loop");
  const [events, overflows] = [collect(input), collect(input, "overflow")];
  const big = sysexOf(16_000);
  for (let count = 0; count < 560; count++) output.send(big);
  output.send(noteOn(1, 1, 0));
  // Another process sees the last message arrive while this one stays blocked.
  const marker = Deno.makeTempFileSync();
  await using _ = startScript(
    `
    const midi = await openRtMidi({ api: "jack" });
    await (await midi.openInput("loop")).waitFor("noteOn");
    Deno.removeSync(${JSON.stringify(marker)});
    await midi.close();`,
    ["-A"],
  );
  for (let waited = 0; has(marker) && waited < 120_000; waited += 50) block(50);
  const dropped = () => overflows.reduce((sum, { dropped }) => sum + dropped, 0);
  await until(() => events.length + dropped() === 561, () => `${events.length} + ${dropped()}`);
  assert(events.length > 500, "The limit is 8 MiB");
  assert(dropped() > 0);
});

jackTest("a program that restarts under the same name is a disconnection", async () => {
  await using midi = await open();
  await using device = await openRtMidi({ api: "jack", clientName: "synth" });
  await device.createInput("in");
  const output = await midi.openOutput("synth:in", { reconnect: true });
  const back = collect(output, "reconnect");
  // To a listing, a quick restart looks like nothing but a connection that is gone.
  const run = (...args) => new Deno.Command(args[0], { args: args.slice(1) }).outputSync();
  const link = /^.*tactus-link.*$/m.exec(new TextDecoder().decode(run("jack_lsp").stdout))[0];
  assert(run("jack_disconnect", link, "synth:in").success);
  await until(() => back.length === 1);
  await midi.close();
});

jackTest("several outputs can send long SysEx to one port at once", async () => {
  await using midi = await open();
  const events = collect(await midi.createInput("loop"));
  const outputs = await Promise.all([1, 2, 3, 4].map(() => midi.openOutput("loop")));
  const at = midi.clock.now() + 200;
  for (const output of outputs) output.send(sysexOf(16_000), { at });
  await until(() => events.length === 4);
  assertEquals(messagesOf(events), outputs.map(() => sysexOf(16_000)));
});
