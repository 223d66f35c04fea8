import { assert, assertEquals } from "@std/assert";
import { openLoopback, VirtualClock } from "@tactus/midi";

const source = Deno.readTextFileSync(`${import.meta.dirname}/../../examples/song.ts`);

Deno.test("song.ts plays its waltz on the beat, and ends every note", async () => {
  const clock = new VirtualClock();
  const midi = await openLoopback({ clock });
  const synth = await midi.createInput("synth");
  const [starts, ends] = [[], []];
  synth.on("noteStart", ({ message, time }) => starts.push({ ...message, time }));
  synth.on("noteEnd", ({ time }) => ends.push(time));

  // The program runs as it is, but its openMidi gives the loopback.
  globalThis.openMidi = () => midi;
  try {
    const program = source.replace('import { openMidi } from "@tactus/midi/ffi";', "");
    await clock.run(import(`data:application/typescript,${encodeURIComponent(program)}`));
  } finally {
    delete globalThis.openMidi;
  }

  const tune = starts.filter(({ channel }) => channel === 1);
  assertEquals(tune.map(({ note }) => note), [76, 79, 76, 77, 81, 77, 74, 79, 71, 72]);
  assertEquals(
    tune.map(({ time }) => Math.round(time - tune[0].time)),
    tune.map((_, beat) => 400 * beat),
  );
  assertEquals(starts.length, 28);
  assertEquals(ends.map((time, nth) => Math.round(time - starts[nth].time)), starts.map(() => 367));
});

Deno.test("song.ts has at most 20 lines of code", () => {
  assert(source.split("\n").filter((line) => !/^\s*(\/\/|$)/.test(line)).length <= 20);
});
