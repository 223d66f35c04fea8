// Asks a device what it is, with the Identity Request of the MIDI specification.
//   deno run --allow-ffi --allow-read examples/identify.ts <input> <output>
import { type MidiSystem, sysex } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";

// Universal non-real-time, to any device, general information, identity request.
const REQUEST = sysex([0x7e, 0x7f, 0x06, 0x01]);

/** Rejects with a `TimeoutError` if the device does not answer within two seconds. */
export async function identify(midi: MidiSystem, inputName: string, outputName: string) {
  await using input = await midi.openInput(inputName);
  await using output = await midi.openOutput(outputName);

  // Listen first, so that even the quickest reply is heard.
  const reply = input.waitFor("sysex", {
    where: ({ message: { data } }) => data[0] === 0x7e && data[2] === 0x06 && data[3] === 0x02,
    timeout: 2000,
  });
  output.send(REQUEST);
  const bytes = [...(await reply).message.data.subarray(4)];

  // A manufacturer's ID that begins with 0 has three bytes.
  const manufacturer = bytes.splice(0, bytes[0] === 0 ? 3 : 1);
  const family = bytes[0] | bytes[1] << 7;
  const model = bytes[2] | bytes[3] << 7;
  return { manufacturer, family, model, version: bytes.slice(4) };
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: identify.ts <input> <output>");
  await using midi = await openRtMidi();
  console.log(await identify(midi, Deno.args[0], Deno.args[1]));
}
