// Asks a device what it is, with the Identity Request of the MIDI specification.
//   deno run --allow-ffi --allow-read examples/identify.ts <input> <output>
import { type MidiSystem, requestIdentity } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

/** Rejects with a `TimeoutError` if the device does not answer within two seconds. */
export async function identify(midi: MidiSystem, inputName: string, outputName: string) {
  await using input = await midi.openInput(inputName);
  await using output = await midi.openOutput(outputName);
  const { manufacturer, family, model, version } = await requestIdentity(input, output);
  return { manufacturer, family, model, version };
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: identify.ts <input> <output>");
  await using midi = await openMidi();
  console.log(await identify(midi, Deno.args[0], Deno.args[1]));
}
