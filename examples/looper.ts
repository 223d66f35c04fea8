// A looper with a click: every note that you play comes back each two bars, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/looper.ts <input> <output>
import { BeatClock, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

const midi = await openMidi();
const [keys, synth] = [await midi.openInput(Deno.args[0]), await midi.openOutput(Deno.args[1])];
const beat = new BeatClock(synth, { bpm: 120, sendClock: false });
const lap = 8 * 60_000 / beat.bpm;

midi.route(keys, synth);
// Each note repeats by itself, with its whole length, so one that crosses the seam is not cut.
keys.on("noteStart", async ({ message, time }) => {
  const end = await keys.waitFor("noteEnd", {
    where: ({ message: { channel, note } }) => channel === message.channel && note === message.note,
  });
  const duration = Math.min(end.time - time, lap);
  const run = (at: number) => (synth.playNote(message, { at, duration }), lap);
  const firstLap = Math.max(1, Math.ceil((end.time - time) / lap));
  midi.scheduler.insert({ at: time + firstLap * lap, lookahead: 50, run });
});

beat.every(1, ({ step, time }) => {
  synth.playNote(noteOn(10, step % 8 === 0 ? 76 : 77), { at: time, duration: 50 });
});
beat.start();
