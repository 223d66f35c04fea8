import { openLoopback } from "@tactus/midi";
import { createMidiAccess, openWebMidi } from "@tactus/midi/web";
import { conformance } from "./suite.ts";

/** Both halves of the module at once: the backend, on the API, on the loopback. */
async function open() {
  const devices = await openLoopback();
  devices.plug("first");
  devices.plug("second");
  const midi = await openWebMidi({ access: await createMidiAccess(devices, { sysex: true }) });
  const close = midi.close.bind(midi);
  return Object.assign(midi, { close: () => close().finally(() => devices.close()) });
}

conformance({
  label: "Web MIDI",
  test: Deno.test,
  open,
  burst: 20_000,
  sysexSizes: [4104, 16_000, 2 ** 20 + 2],
  loops: ["first", "second"].map((name) => ({ input: name, output: name })),
});
