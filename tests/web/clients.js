// Runs npm's Web MIDI libraries, unmodified, on installWebMidi. They change globals and start
// timers, so each gets a process of its own.
//   deno run -A clients.js webmidi|jzz loopback|jack
import { formatMessage, noteName, noteOn, openLoopback, sysex } from "../../mod.ts";
import { openMidi } from "../../ffi/mod.ts";
import { installWebMidi } from "../../src/web/mod.ts";
import { until } from "../support/process.ts";

const [client, backend] = Deno.args;
const midi = backend === "jack" ? await openMidi({ api: "jack" }) : await openLoopback();
// On JACK the device is another client, as a real one would be.
const world = backend === "jack" ? await openMidi({ api: "jack", clientName: "world" }) : midi;
const seen = { device: [], program: [], plugging: [], errors: [] };
midi.on("error", ({ error }) => seen.errors.push(String(error)));
const load = {
  webmidi: () => import("npm:webmidi@3.3.1"),
  jzz: () => import("npm:jzz@1.9.6"),
}[client];
// A static import comes before the installation, and a dynamic one after it. Both must work.
if (backend === "loopback") await load();
installWebMidi(midi);

async function plug() {
  const [synth, keys] = [await world.createInput("synth"), await world.createOutput("keys")];
  synth.on("message", ({ message }) => seen.device.push(formatMessage(message)));
  return { keys, unplug: () => Promise.all([synth.close(), keys.close()]) };
}

const isNamed = (name) => (port) => port.name.endsWith(name);

/** Each gives a function that finds the device's ports, listens, and sends a note and a SysEx. */
const clients = {
  async webmidi() {
    const { WebMidi } = await load();
    await WebMidi.enable({ sysex: true });
    for (const type of ["connected", "disconnected"]) {
      WebMidi.addListener(type, ({ port }) => isNamed("keys")(port) && seen.plugging.push(type));
    }
    return async () => {
      const find =
        () => [WebMidi.inputs.find(isNamed("keys")), WebMidi.outputs.find(isNamed("synth"))];
      await until(() => find().every((port) => port?.connection === "open"));
      const [keys, synth] = find();
      keys.removeListener();
      keys.addListener("noteon", ({ note }) => seen.program.push(note.identifier));
      keys.addListener("sysex", ({ message }) => seen.program.push(message.data.length));
      synth.sendSysex(0x7d, [1]);
      synth.channels[2].playNote("E4", { rawAttack: 90, rawRelease: 0, duration: 30 });
    };
  },

  async jzz() {
    const { default: JZZ } = await load();
    const engine = await JZZ({ engine: "webmidi", sysex: true });
    engine.onChange(({ inputs }) => {
      if (inputs.added.some(isNamed("keys"))) seen.plugging.push("connected");
      if (inputs.removed.some(isNamed("keys"))) seen.plugging.push("disconnected");
    });
    let opened = [];
    return async () => {
      for (const port of opened) await port.close();
      const find = () => [
        engine.info().inputs.find(isNamed("keys")),
        engine.info().outputs.find(isNamed("synth")),
      ];
      await until(() => find().every(Boolean));
      const [keys, synth] = opened = [
        await engine.openMidiIn(find()[0].name),
        await engine.openMidiOut(find()[1].name),
      ];
      keys.connect((message) => {
        if (message.isSysEx()) seen.program.push(message.length);
        if (message.isNoteOn()) seen.program.push(noteName(message.getNote()));
      });
      synth.send([0xf0, 0x7d, 1, 0xf7]).noteOn(1, 64, 90).wait(30).noteOff(1, 64, 0);
    };
  },
};

const use = await clients[client]();
for (const round of [1, 2]) {
  const { keys, unplug } = await plug();
  await use();
  keys.send([noteOn(1, "C4", 100), sysex([0x7d, 2, 3])]);
  await until(() => seen.device.length >= 3 * round && seen.program.length >= 2 * round);
  await unplug();
  await until(() => seen.plugging.filter((type) => type === "disconnected").length === round);
}
await Promise.all([midi.close(), world.close()]);
console.log(JSON.stringify(seen));
Deno.exit();
