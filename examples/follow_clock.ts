// Follows the beat clock of a sequencer: clicks on each beat and shows the tempo, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/follow_clock.ts <input> <output>
import { BeatFollower, type MidiSystem, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

// The wood blocks of a General MIDI drum kit.
const HIGH_CLICK = noteOn(10, 76, 120);
const LOW_CLICK = noteOn(10, 77, 90);

/** Resolves once it listens, and goes on until the input closes. */
export async function followClock(
  midi: MidiSystem,
  inputName: string,
  outputName: string,
  log = console.log,
) {
  const drums = await midi.openOutput(outputName);
  const follower = new BeatFollower(await midi.openInput(inputName));
  follower.on("beat", ({ position }) => {
    const bar = Math.floor(position / 4) + 1;
    const beat = position % 4 + 1;
    drums.playNote(beat === 1 ? HIGH_CLICK : LOW_CLICK, { duration: 50 });
    // The tempo is known only after a few pulses.
    log(`Bar ${bar}, beat ${beat}, ${follower.bpm?.toFixed(1) ?? "?"} BPM`);
  });
  follower.on("stop", () => log("Stopped"));
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: follow_clock.ts <input> <output>");
  await followClock(await openMidi(), Deno.args[0], Deno.args[1]);
}
