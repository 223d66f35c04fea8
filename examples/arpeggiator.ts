// Plays the keys that are held one after another, upwards, until Ctrl-C.
//   deno run --allow-ffi --allow-read examples/arpeggiator.ts <input> <output>
import type { MidiSystem, NoteOn, Task } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

const STEP_MS = 125;
// Each step is chosen this long before it sounds, so the script may be that late unheard.
const LOOKAHEAD_MS = 30;

/** Resolves once it listens, and goes on until the input closes. */
export async function arpeggiate(midi: MidiSystem, inputName: string, outputName: string) {
  const synth = await midi.openOutput(outputName);
  const keys = await midi.openInput(inputName);
  const held = new Map<number, NoteOn>();
  let steps: Task | undefined;
  let lastNote = -1;

  function step(at: number): number {
    const chord = [...held.values()].sort((a, b) => a.note - b.note);
    const next = chord.find(({ note }) => note > lastNote) ?? chord[0];
    synth.playNote(next, { at, duration: STEP_MS * 0.8 });
    lastNote = next.note;
    return STEP_MS;
  }

  function stop(): void {
    steps?.cancel();
    steps = undefined;
    lastNote = -1;
  }

  keys.on("noteStart", ({ message, time }) => {
    held.set(message.note, message);
    steps ??= midi.scheduler.insert({
      at: time + LOOKAHEAD_MS,
      lookahead: LOOKAHEAD_MS,
      run: step,
    });
  });
  keys.on("noteEnd", ({ message }) => {
    held.delete(message.note);
    if (held.size === 0) stop();
  });
  keys.on("close", stop);
}

if (import.meta.main) {
  if (Deno.args.length !== 2) throw new Error("Usage: arpeggiator.ts <input> <output>");
  // No `await using` here: the open input keeps the script alive.
  await arpeggiate(await openMidi(), Deno.args[0], Deno.args[1]);
}
