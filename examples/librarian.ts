// Saves the SysEx dump that you start on a device, or sends a saved one back.
//   deno run --allow-ffi --allow-read --allow-write examples/librarian.ts <save|load> <port> <file>
import { DIN_BYTES_PER_SECOND, Encoder, type MidiSystem } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

/** Waits a minute for the dump to begin. It never replaces a file. */
export async function save(midi: MidiSystem, port: string, path: string): Promise<void> {
  await using input = await midi.openInput(port);
  const dump = await input.collect("sysex", { idle: 3000, timeout: 60_000 });
  const bytes = new Encoder().encode(dump.map(({ message }) => message));
  await Deno.writeFile(path, bytes, { createNew: true });
}

/** The gap gives the device time to store each message. */
export async function load(midi: MidiSystem, port: string, path: string): Promise<void> {
  await using output = await midi.openOutput(port, { bytesPerSecond: DIN_BYTES_PER_SECOND });
  output.send(await Deno.readFile(path), { gap: 50 });
}

if (import.meta.main) {
  const [verb, port, path] = Deno.args;
  const action = verb === "save" ? save : verb === "load" ? load : undefined;
  if (!action || !path) throw new Error("Usage: librarian.ts <save|load> <port> <file>");
  await using midi = await openMidi();
  await action(midi, port, path);
}
