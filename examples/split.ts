// Splits a keyboard at middle C and transposes each half, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/split.ts <input> <output>
import { isChannelMessage, type MidiSystem } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";

const ZONES = [
  { lowest: 0, highest: 59, channel: 2, transpose: -12 },
  { lowest: 60, highest: 127, channel: 1, transpose: 7 },
];

/** Runs until the input closes. Closing the output then ends the notes that still sound. */
export async function split(midi: MidiSystem, inputName: string, outputName: string) {
  await using synth = await midi.openOutput(outputName);
  await using keys = await midi.openInput(inputName);
  for await (const { message } of keys) {
    if (!isChannelMessage(message)) continue;
    for (const { lowest, highest, channel, transpose } of ZONES) {
      if (!("note" in message)) {
        // Pedals and wheels are for both halves.
        synth.send({ ...message, channel });
      } else if (message.note >= lowest && message.note <= highest) {
        const note = message.note + transpose;
        if (note >= 0 && note <= 127) synth.send({ ...message, channel, note });
      }
    }
  }
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: split.ts <input> <output>");
  await using midi = await openRtMidi({ exitOnSignal: true });
  await split(midi, Deno.args[0], Deno.args[1]);
}
