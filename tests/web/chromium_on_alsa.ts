// Runs the backend on Chromium's own Web MIDI, against a real ALSA sequencer. An emulated machine
// takes minutes for this, so it is not part of the test task:
//   TACTUS_TEST_PATIENCE_MS=300000 tools/alsa-vm \
//     sh -c "busybox rmmod snd_virmidi; deno run -A tests/web/chromium_on_alsa.ts"
// The virtual card goes first: Chromium may wait for udev to describe it, and the guest has no udev.
import { deepEqual } from "node:assert/strict";
import { formatMessage, noteOn, sysex } from "../../mod.ts";
import { openMidi } from "../../ffi/mod.ts";
import { until } from "../support/process.ts";
import { collect } from "../support/traffic.ts";
import { startChromium, startSite } from "./chromium.ts";

const passed = (what) => console.log(`${Math.round(performance.now() / 1000)} s: ${what}`);

await using devices = await openMidi({ api: "alsa" });
const arrived = collect(await devices.createInput("synth"));
const keys = await devices.createOutput("keys");
async function heard(count) {
  await until(() => arrived.length >= count, () => JSON.stringify(arrived));
  return arrived.splice(0).map(({ message }) => formatMessage(message));
}

await using site = await startSite();
await using browser = await startChromium();
await browser.call("Browser.grantPermissions", { permissions: ["midi", "midiSysex"] });
const tab = await browser.open(site.plainPage);
passed("Chromium started");

const ports = await tab.run(async () => {
  globalThis.tactus = await import("/mod.ts");
  globalThis.midi = await (await import("/src/web/mod.ts")).openWebMidi({ sysex: true });
  globalThis.log = [];
  midi.on("error", ({ error }) => log.push(error.message));
  midi.on("portAdded", ({ name }) => log.push(`added ${name}`));
  midi.on("portRemoved", ({ name }) => log.push(`removed ${name}`));
  return [...await midi.listInputs(), ...await midi.listOutputs()];
});
passed(`listed ${ports.map(({ name }) => name).join(", ")}`);

await tab.run(async () => {
  const input = await midi.openInput("keys");
  input.on("message", ({ message }) => log.push(tactus.formatMessage(message)));
  globalThis.synth = await midi.openOutput("synth");
  const at = midi.clock.now() + 1000;
  synth.send([tactus.programChange(1, 5), tactus.sysex([0x7d, 1])], { at });
  synth.playNote(tactus.noteOn(1, "C4", 100), { at: at + 500, duration: 500 });
  await synth.drain();
});
deepEqual(await heard(4), [
  "programChange channel=1 program=5",
  "sysex 7D 01",
  "noteOn channel=1 note=C4 velocity=100",
  "noteOn channel=1 note=C4 velocity=0",
]);
passed("timed messages and a SysEx left");

keys.send([sysex([0x7d, 2]), noteOn(2, "E4", 90)]);
await tab.until(() => log.length >= 2);
deepEqual(await tab.run(() => log.splice(0)), [
  "sysex 7D 02",
  "noteOn channel=2 note=E4 velocity=90",
]);
passed("a SysEx and a note arrived");

const latecomer = await devices.createOutput("latecomer");
await tab.until(() => log.includes("added latecomer"));
await latecomer.close();
await tab.until(() => log.includes("removed latecomer"));
passed("a port came and went");

await tab.run(() => void synth.playNote(tactus.noteOn(1, "G4", 100), { duration: 3_600_000 }));
deepEqual(await heard(1), ["noteOn channel=1 note=G4 velocity=100"]);
await tab.close();
deepEqual(await heard(1), ["noteOn channel=1 note=G4 velocity=0"]);
passed("closing the tab ended its note");
