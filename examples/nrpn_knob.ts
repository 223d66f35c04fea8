// Shows every NRPN that a controller sends, and makes the knob that sends NRPN <from> turn a
// synthesizer's NRPN <to>, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/nrpn_knob.ts <input> <output> <from> <to>
import { type MidiSystem, toControlChanges } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

/** Resolves once it listens, and goes on until the input closes. */
export async function mapKnob(
  midi: MidiSystem,
  inputName: string,
  outputName: string,
  { from, to }: { from: number; to: number },
  log = console.log,
) {
  const synth = await midi.openOutput(outputName);
  const knobs = await midi.openInput(inputName);
  // One event for each change, whether the device sends 7 bits, 14 bits or steps.
  knobs.on("parameter", ({ message }) => {
    if (message.registered) return;
    log(`NRPN ${message.number}: ${message.action} ${message.value} (${message.bits} bits)`);
    if (message.number !== from) return;
    synth.send(toControlChanges({ ...message, number: to }));
  });
}

if (import.meta.main) {
  const [input, output, from, to] = Deno.args;
  if (Deno.args.length !== 4 || ![from, to].every((number) => /^\d+$/.test(number))) {
    throw new Error("Usage: nrpn_knob.ts <input> <output> <from> <to>");
  }
  const midi = await openMidi();
  await mapKnob(midi, input, output, { from: Number(from), to: Number(to) });
}
