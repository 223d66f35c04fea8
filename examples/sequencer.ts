// A swung bass line. It leads with MIDI clock, or follows the clock on an input, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/sequencer.ts <output> [input to follow]
import { BeatClock, BeatFollower, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

const PATTERN = ["C2", "C3", "G2", undefined, "Bb2", "C2", undefined, "Eb3"];

const [synthName, leaderName] = Deno.args;
const midi = await openMidi();
const synth = await midi.openOutput(synthName);
const beat = leaderName === undefined
  ? new BeatClock(synth, { bpm: 125 })
  : new BeatFollower(await midi.openInput(leaderName));

beat.every(1 / 4, ({ step, time, duration }) => {
  const note = PATTERN[step % PATTERN.length];
  if (note === undefined) return;
  synth.playNote(noteOn(1, note, step % 4 === 0 ? 110 : 80), { at: time, duration: duration / 2 });
}, { swing: 0.6 });

if (beat instanceof BeatClock) beat.start({ at: midi.clock.now() + 100 });
