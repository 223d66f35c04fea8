// A driver of one's own, over any pair of byte streams. The script plays a note on a raw MIDI
// device or a serial line, such as /dev/snd/midiC1D0, and shows what it sends, until Ctrl-C.
// Deno opens a device file only with all permissions.
//   deno run --allow-all examples/stream_driver.ts <device>
import { DIN_BYTES_PER_SECOND, formatMessage, MidiSystem, noteOn } from "@tactus/midi";
import type { Driver, InputLink } from "@tactus/midi";

/** One input and one output, both called `name`. It closes the streams when its system closes. */
export function streamDriver(
  name: string,
  streams: { readable: ReadableStream<Uint8Array>; writable: WritableStream<Uint8Array> },
): Driver {
  const reader = streams.readable.getReader();
  const writer = streams.writable.getWriter();
  const inputs = new Set<InputLink>();

  async function read(): Promise<never> {
    while (true) {
      const { done, value } = await reader.read();
      if (done) throw new Error(`The stream of "${name}" has ended`);
      for (const input of inputs) input.receive(value);
    }
  }

  return {
    start: (host) => void read().catch(host.fail),
    listPorts: () => [{ name, direction: "input" }, { name, direction: "output" }],
    openInput(_port, link) {
      inputs.add(link);
      return { close: () => void inputs.delete(link) };
    },
    openOutput: () => ({
      bytesPerSecond: DIN_BYTES_PER_SECOND,
      write: (bytes) => writer.write(bytes),
      close() {},
    }),
    async close() {
      // A stream that has failed cannot be closed, and its failure has been reported.
      await Promise.allSettled([writer.close(), reader.cancel()]);
    },
  };
}

/** Plays a note, and resolves once it listens. It works on any system. */
export async function greet(midi: MidiSystem, name: string, log = console.log) {
  const input = await midi.openInput(name);
  input.on("message", ({ message }) => log(formatMessage(message)));
  const output = await midi.openOutput(name);
  output.playNote(noteOn(1, "C4", 100), { duration: 250 });
}

if (import.meta.main) {
  if (Deno.args.length !== 1) throw new Error("Usage: stream_driver.ts <device>");
  const [path] = Deno.args;
  // On one handle, a read that waits would hold up the writes.
  const [{ readable }, file] = await Promise.all([
    Deno.open(path),
    Deno.open(path, { write: true }),
  ]);
  // The file's own `writable` holds small writes back in a buffer.
  const writable = new WritableStream<Uint8Array>({
    async write(bytes) {
      while (bytes.length > 0) bytes = bytes.subarray(await file.write(bytes));
    },
    close: () => file.close(),
  });
  await greet(new MidiSystem(streamDriver(path, { readable, writable })), path);
}
