// What other programs and hardware can do to ALSA's buffers.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { alsaTest, alsaTestWith } from "../support/alsa.ts";
import { start, startScript, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

const peerTest = alsaTestWith("cc", "aconnect", "/usr/include/sound/asequencer.h");
const folder = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
let built;

async function run(command, ...args) {
  await using program = start(command, args.map(String));
  assert((await program.ended()).success, program.stderr);
}

async function peer() {
  await (built ??= run("cc", `${import.meta.dirname}/alsa_peer.c`, "-o", `${folder}/peer`));
  return `${folder}/peer`;
}

function clientNamed(name) {
  const clients = Deno.readTextFileSync("/proc/asound/seq/clients");
  return clients.match(`Client +(\\d+) : "${name}"`)[1];
}

peerTest("ALSA: bursts wait in the kernel, and a loss is counted", async () => {
  const program = await peer();
  await using script = startScript(`
    const midi = await openRtMidi({ api: "alsa", clientName: "stopped" });
    const input = await midi.createInput("in");
    let [events, dropped] = [[], 0];
    input.on("overflow", (event) => console.log("dropped " + (dropped += event.dropped) + ";"));
    input.on("controlChange", (event) => events.push(event));
    input.on("sysex", () => {
      const isInOrder = events.every(({ message }, at) => message.value === (at & 127));
      console.log("heard " + events.splice(0).length, isInOrder, "in all;");
    });
    console.log("ready");`);
  await script.says("ready");
  const client = clientNamed("stopped");
  /** No thread of the script reads meanwhile, which is the worst that a busy machine can do. */
  const whileStopped = async (work) => {
    script.kill("SIGSTOP");
    await work().finally(() => script.kill("SIGCONT"));
  };
  const burst = async () => {
    await run(program, "send", client, 1990);
    await run(program, "sysex", client, 4);
  };
  await whileStopped(burst);
  await script.says("heard 1990 true in all;");
  await whileStopped(() => run(program, "send", client, 2500));
  await script.says("dropped 2500;");
  await whileStopped(() => run(program, "send", client, 2001));
  await script.says("dropped 4501;");
  script.stdout = "";
  await whileStopped(burst);
  await script.says("heard 1990 true in all;");
});

peerTest("ALSA: a flood arrives, or its loss is reported", async () => {
  await using midi = await openMidi({ api: "alsa", clientName: "flooded" });
  const input = await midi.createInput("in");
  const [events, overflows] = [collect(input), collect(input, "overflow")];
  await run(await peer(), "send", clientNamed("flooded"), 1500);
  await until(() => events.length === 1500);
  assertEquals(messagesOf(events.splice(0)), numbered(1500));
  await run(await peer(), "send", clientNamed("flooded"), 30_000);
  await until(() => events.length === 30_000 || overflows.length > 0, () => `${events.length}`);
  assert(overflows.reduce((sum, { dropped }) => sum + dropped, events.length) <= 30_000);
});

peerTest(
  "ALSA: a SysEx that comes as one event arrives, and one too long blocks nothing",
  async () => {
    await using midi = await openMidi({ api: "alsa", clientName: "dumped" });
    const input = await midi.createInput("in");
    const events = collect(input);
    await run(await peer(), "sysex", clientNamed("dumped"), 55_000);
    await until(() => events.length === 1);
    assertEquals(messagesOf(events), [sysexOf(55_000)]);
    await assertRejects(async () => run(await peer(), "sysex", clientNamed("dumped"), 60_000));
    // The kernel drops the next event too, so this is sent until it arrives.
    await until(async () => {
      await run(await peer(), "sysex", clientNamed("dumped"), 4);
      return events.length > 1;
    });
    assertEquals(events[1].message, sysexOf(4));
  },
);

/** Sends a dump to a 5-pin interface through each of the outputs, and says how many bytes it lost. */
async function lostOnCable(open, size) {
  await using socket = start(await peer(), ["din"]);
  await socket.says("\n");
  await using midi = await openMidi({ api: "alsa", clientName: "dumps" });
  const outputs = await open(midi, `${parseInt(socket.stdout.slice("client ".length))}:0`);
  for (const output of outputs) output.send(sysexOf(size));
  const last = new RegExp(`came ${size * outputs.length} lost (\\d+)\n`);
  await until(() => last.test(socket.stdout), () => socket.stdout);
  return Number(last.exec(socket.stdout)[1]);
}

peerTest("ALSA: a long SysEx to hardware loses nothing, unless a pace is set", async () => {
  const direct = (options) => async (midi) => [await midi.openOutput("DIN socket", options)];
  assertEquals(await lostOnCable(direct({}), 10_000), 0);
  assert(await lostOnCable(direct({ bytesPerSecond: 100_000 }), 30_000) > 0);
});

peerTest("ALSA: nor does it when outputs share the hardware, or are patched to it", async () => {
  const open = async (midi, socket) => {
    const patched = await midi.createOutput("patched");
    await run("aconnect", `${clientNamed("dumps")}:0`, socket);
    await run("aconnect", "Midi Through", socket);
    const others = ["Midi Through", "DIN socket", "DIN socket"];
    return [patched, ...await Promise.all(others.map((name) => midi.openOutput(name)))];
  };
  assertEquals(await lostOnCable(open, 5000), 0);
});

alsaTest("ALSA: the real-time thread sleeps while an open input is silent", async () => {
  await using script = startScript(
    `const midi = await openRtMidi({ api: "alsa" });
    const arrival = (await midi.createInput("idle")).waitFor("noteOn");
    (await midi.openOutput("idle")).send(tactus.noteOn(1, 60, 1));
    await arrival;
    console.log("ready");`,
  );
  await script.says("ready");
  const tasks = `/proc/${script.child.pid}/task`;
  const sleeps = () =>
    [...Deno.readDirSync(tasks)].reduce((sum, { name }) => {
      const status = Deno.readTextFileSync(`${tasks}/${name}/status`);
      return sum + Number(/^voluntary_ctxt_switches:\s+(\d+)/m.exec(status)[1]);
    }, 0);
  // Compiling and collecting go on for a while after the start. Polling would never stop.
  let rate;
  await until(async () => {
    const [before, start] = [sleeps(), performance.now()];
    await new Promise((resolve) => setTimeout(resolve, 3000));
    rate = (sleeps() - before) * 1000 / (performance.now() - start);
    return rate >= 0 && rate < 20;
  }, () => `${rate} wake-ups a second`);
  console.log(`${rate.toFixed(1)} wake-ups a second`);
});
