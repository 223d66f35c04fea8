import { assert, assertEquals, assertRejects } from "@std/assert";
import { encode, noteOn, programChange, songSelect, writeMidiFile } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { alsaTest, alsaTestWith } from "../support/alsa.ts";
import { block, start, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf, toHex } from "../support/traffic.ts";
import { checkLeaks } from "./leaks.ts";
import { lifetime } from "./lifetime.ts";

const open = () => openRtMidi({ api: "alsa" });
const VIRMIDI_MODULE = "/run/modules/snd-virmidi.ko";
const clients = () => Deno.readTextFileSync("/proc/asound/seq/clients");

async function run(command, ...args) {
  await using program = start(command, args);
  assert((await program.ended()).success, program.stderr);
}

/** The first port of snd-virmidi, as the sequencer and as `amidi` know it. */
async function virmidi(midi) {
  const { name } = (await midi.listOutputs()).find(({ name }) => name.includes("VirMIDI"));
  const [, card, device] = /VirMIDI (\d+)-(\d+)/.exec(name);
  return { name, raw: `hw:${card},${device}`, status: `/proc/asound/card${card}/midi${device}` };
}
const virmidiTest = (...things) => alsaTestWith("/sys/module/snd_virmidi", ...things);

async function startSeqDump() {
  const dump = start("stdbuf", ["-oL", "aseqdump"]);
  await dump.says("Source");
  const line = /(Note on|Note off|Control change) +(\d+), \w+ (\d+)(?:, \w+ (\d+))?\n/g;
  return {
    port: "aseqdump",
    dump,
    // It shows a noteOn with velocity 0 as "Note off" without a velocity.
    heard: () =>
      [...dump.stdout.matchAll(line)].map(([, kind, channel, first, second = 0]) =>
        toHex([(kind === "Control change" ? 0xb0 : 0x90) + +channel, +first, +second])
      ),
    [Symbol.asyncDispose]: dump[Symbol.asyncDispose],
  };
}

const dumpTest = alsaTestWith("aseqdump", "stdbuf");
lifetime({ label: "ALSA", test: dumpTest, api: "alsa", listen: startSeqDump });

dumpTest("ALSA: a burst waits for a receiver that pauses, also behind Midi Through", async () => {
  await using listener = await startSeqDump();
  await using midi = await open();
  await run("aconnect", "Midi Through", "aseqdump");
  const output = await midi.openOutput("Midi Through", { bytesPerSecond: Infinity });
  const sent = numbered(2000);
  listener.dump.kill("SIGSTOP");
  for (const message of sent) output.send(message);
  block(500);
  listener.dump.kill("SIGCONT");
  await until(() => listener.heard().length >= sent.length);
  assertEquals(listener.heard(), sent.map((message) => toHex(encode(message))));
});

dumpTest("ALSA: a receiver that has stopped reading is reported, not waited for", async () => {
  await using listener = await startSeqDump();
  await using midi = await open();
  const errors = collect(midi, "error");
  const output = await midi.openOutput("aseqdump");
  listener.dump.kill("SIGSTOP");
  for (const message of numbered(200)) output.send(message);
  await output.drain();
  listener.dump.kill("SIGCONT");
  assertEquals(errors.length, 1);
  assert(errors[0].error.message.includes("has stopped reading"));
});

alsaTestWith("aplaymidi")("ALSA: a file from aplaymidi arrives", async () => {
  const sent = [programChange(2, 5), noteOn(2, 60, 90), sysexOf(100), noteOn(2, 60, 0)];
  const track = sent.map((message, index) => ({ tick: index * 10, message }));
  const path = Deno.makeTempFileSync({ suffix: ".mid" });
  Deno.writeFileSync(path, writeMidiFile({ format: 0, division: 480, tracks: [track] }));
  await using midi = await openRtMidi({ api: "alsa", clientName: "hears-aplaymidi" });
  const events = collect(await midi.createInput("in"));
  const [, client] = /Client +(\d+) : "hears-aplaymidi"/.exec(clients());
  await run("aplaymidi", "-d", "0", "-p", `${client}:0`, path).finally(() => Deno.remove(path));
  await until(() => events.length >= sent.length);
  assertEquals(messagesOf(events), sent);
});

virmidiTest("amidi")("ALSA: raw bytes from amidi arrive, with a clock inside a SysEx", async () => {
  await using midi = await open();
  const { name, raw } = await virmidi(midi);
  const events = collect(await midi.openInput(name));
  const dump = toHex(encode(sysexOf(600)));
  await run("amidi", "-p", raw, "-S", `903c403e40${dump.slice(0, 700)}f8${dump.slice(700)}`);
  await until(() => events.length >= 4);
  assertEquals(messagesOf(events), [
    noteOn(1, 60, 64),
    noteOn(1, 62, 64),
    { type: "timingClock" },
    sysexOf(600),
  ]);
});

virmidiTest("amidi")(
  "ALSA: SysEx up to the decoder's limit arrives whole at a raw port",
  async () => {
    await using midi = await open();
    const { name, raw, status } = await virmidi(midi);
    const path = Deno.makeTempFileSync();
    await using _ = start("amidi", ["-p", raw, "-r", path]);
    await until(() => Deno.readTextFileSync(status).includes("Owner PID"));
    const output = await midi.openOutput(name);
    // The raw side takes nothing in until its first read.
    await until(() => (output.send({ type: "tuneRequest" }), Deno.statSync(path).size > 0));
    const sent = [4104, 16_000, 200_000, 2 ** 20 + 2].map(sysexOf);
    for (const message of sent) output.send(message);
    await output.drain();
    const expected = sent.map((message) => toHex(encode(message))).join("");
    await until(() => Deno.statSync(path).size > expected.length / 2);
    const received = () => toHex(Deno.readFileSync(path)).replace(/^(f6)+/, "");
    await until(() => received().length >= expected.length);
    assert(received() === expected);
    Deno.removeSync(path);
  },
);

virmidiTest(VIRMIDI_MODULE)("ALSA: replugging gives events, and ports reconnect", async () => {
  await using midi = await open();
  const { name, raw } = await virmidi(midi);
  const [added, removed] = [collect(midi, "portAdded"), collect(midi, "portRemoved")];
  const input = await midi.openInput(name, { reconnect: true });
  const output = await midi.openOutput(name, { reconnect: true });
  const [events, losses] = [collect(input), collect(output, "disconnect")];
  // A module in use cannot be removed, but its device can be taken from it, as by pulling a cable.
  Deno.writeTextFileSync("/sys/bus/platform/drivers/snd_virmidi/unbind", "snd_virmidi.0");
  await until(() => removed.length === 8 && input.state === "disconnected" && losses.length === 1);
  await assertRejects(() => midi.openOutput(name), Error, "no port matches");
  await until(() => Deno.readTextFileSync("/sys/module/snd_virmidi/refcnt") === "0\n");
  await run("busybox", "rmmod", "snd_virmidi");
  await run("busybox", "insmod", VIRMIDI_MODULE);
  await until(() => added.length === 8 && input.state === "open" && output.state === "open");
  assertEquals(added.filter((port) => port.name === name).length, 2);
  await run("amidi", "-p", raw, "-S", "c005");
  await until(() => events.length === 1);
  await using dump = start("stdbuf", ["-oL", "amidi", "-p", raw, "-d"]);
  await until(
    () => (output.send(songSelect(6)), /F3 ?06/.test(dump.stdout)),
    () => dump.stdout + dump.stderr,
  );
});

alsaTest("ALSA: equal names are told apart, and keep their names and devices", async () => {
  await using midi = await open();
  const twins = [await midi.createInput("twin"), await midi.createInput("twin")];
  const names = async () =>
    (await midi.listOutputs()).map(({ name }) => name).filter((name) => name.includes("twin"));
  assertEquals(await names(), ["Tactus:twin", "Tactus:twin #2"]);
  await twins[0].close();
  assertEquals(await names(), ["Tactus:twin #2"]);
  const arrival = twins[1].waitFor("programChange");
  (await midi.openOutput("twin #2")).send(programChange(1, 2));
  assertEquals((await arrival).message.program, 2);
  await assertRejects(() => midi.createInput("x".repeat(64)), Error, "longer than 63 bytes");
});

alsaTest("ALSA: 500 rounds of open and close, and 1,000 listings, leak nothing", async () => {
  const countClients = `() => ["clients", "queues"].map((file) =>
    Deno.readTextFileSync("/proc/asound/seq/" + file).match(/^(Client +\\d|queue)/gm).length)`;
  console.log(await checkLeaks("alsa", 500, countClients));
});
