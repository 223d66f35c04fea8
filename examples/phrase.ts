// Plays a phrase.
//   deno run --allow-ffi --allow-read examples/phrase.ts <output>
import { type MidiSystem, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

const BEAT_MS = 400;
const PHRASE = [["C4", 1], ["E4", 0.5], ["G4", 0.5], ["C5", 2]] as const;

/** Resolves when the last note has ended. */
export async function playPhrase(midi: MidiSystem, outputName: string): Promise<void> {
  await using synth = await midi.openOutput(outputName);
  // All times count from one reading of the clock, so no lateness adds up.
  let at = midi.clock.now();
  for (const [note, beats] of PHRASE) {
    synth.playNote(noteOn(1, note, 100), { at, duration: beats * BEAT_MS * 0.9 });
    at += beats * BEAT_MS;
  }
}

if (import.meta.main) {
  if (Deno.args.length !== 1) throw new Error("Usage: phrase.ts <output>");
  await using midi = await openMidi();
  await playPhrase(midi, Deno.args[0]);
}
