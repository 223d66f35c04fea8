// Splits a keyboard at middle C, until Ctrl-C. Controller 16 transposes the upper half as you play.
//   deno run --allow-ffi --allow-read examples/split.ts <input> <output>
import type { MidiSystem } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

export async function split(midi: MidiSystem, inputName: string, outputName: string) {
  await using synth = await midi.openOutput(outputName);
  await using keys = await midi.openInput(inputName);
  const types = ["noteOn", "noteOff", "controlChange", "pitchBend"] as const;
  midi.route(keys, synth, { types, notes: ["C-1", "B3"], toChannel: 2, transpose: -12 });
  const lead = midi.route(keys, synth, { types, notes: ["C4", "G9"], toChannel: 1, transpose: 7 });
  // The loop lasts as long as the keyboard does. A key that is down still ends where it began.
  for await (const { message } of keys) {
    if (message.type !== "controlChange" || message.controller !== 16) continue;
    lead.update({ transpose: Math.round(message.value / 127 * 24) - 12 });
  }
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: split.ts <input> <output>");
  await split(await openMidi(), Deno.args[0], Deno.args[1]);
}
