import { assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { controlChange, MidiSystem, openLoopback, VirtualClock } from "@tactus/midi";
import { greet, streamDriver } from "../../examples/stream_driver.ts";

/** A system on the example's driver, with the far end of its streams. */
function openLine() {
  const clock = new VirtualClock();
  const far = { written: [], closed: [], source: undefined };
  const readable = new ReadableStream({
    start: (controller) => void (far.source = controller),
    cancel: () => void far.closed.push("readable"),
  });
  const writable = new WritableStream({
    write: (bytes) => void far.written.push([clock.now(), ...bytes]),
    close: () => void far.closed.push("writable"),
  });
  const midi = new MidiSystem(streamDriver("serial", { readable, writable }), { clock });
  const errors = [];
  midi.on("error", ({ error }) => errors.push(error.message));
  return { clock, midi, far, errors };
}

Deno.test("the stream driver's script runs on the loopback too", async () => {
  const clock = new VirtualClock();
  await using midi = await openLoopback({ clock });
  midi.plug("echo");
  const lines = [];
  await greet(midi, "echo", (line) => lines.push(`${clock.now()} ${line}`));
  await clock.advance(1000);
  assertEquals(lines, [
    "0 noteOn channel=1 note=C4 velocity=100",
    "250 noteOn channel=1 note=C4 velocity=0",
  ]);
});

Deno.test("the stream driver carries bytes both ways, and closes its streams quietly", async () => {
  const { clock, midi, far, errors } = openLine();
  const lines = [];
  await greet(midi, "serial", (line) => lines.push(line));
  for (const chunk of [[0x91, 64], [90, 64, 0xf8], [0]]) far.source.enqueue(Uint8Array.from(chunk));
  await clock.advance(100);
  await midi.close();
  assertEquals(lines, [
    "noteOn channel=2 note=E4 velocity=90",
    "timingClock",
    "noteOn channel=2 note=E4 velocity=0",
  ]);
  assertEquals(far.written, [[0, 0x90, 60, 100], [250, 0x90, 60, 0]]);
  assertEquals([far.closed.sort(), errors], [["readable", "writable"], []]);
});

Deno.test("the stream driver spreads a burst to the pace of a DIN cable", async () => {
  const { midi, far } = openLine();
  const output = await midi.openOutput("serial");
  for (let count = 0; count < 1000; count++) output.send(controlChange(1, 1, count % 128));
  await midi.close();
  // 3,000 bytes take 960 ms, less 61 ms for the first 192, which are not held back.
  assertEquals(far.written.length, 1000);
  assertAlmostEquals(far.written.at(-1)[0], 899, 2);
});

Deno.test("a stream that ends fails the system, and says so once", async () => {
  const { clock, midi, far, errors } = openLine();
  const input = await midi.openInput("serial");
  far.source.close();
  await clock.advance(0);
  assertEquals([input.state, errors], ["closed", ['The stream of "serial" has ended']]);
  await assertRejects(() => midi.openOutput("serial"), Error, "the MIDI system has failed");
  await midi.close();
});
