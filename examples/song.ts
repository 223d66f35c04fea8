// Plays a waltz that is written in bars.
//   deno run -A examples/song.ts <output>
import { Player, tempoFromBpm, TempoMap, timeSignature, trackFromNotes } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";

const conductor = [tempoFromBpm(150), timeSignature(3, 4)].map((message) => ({ tick: 0, message }));
const empty = { format: 1, division: 480, tracks: [conductor] } as const;
const map = new TempoMap(empty);

// Each bar has a word for each beat: a note, or a chord joined by "+".
function part(name: string, channel: number, bars: string) {
  const notes = bars.split(" | ").flatMap((beats, bar) =>
    beats.split(" ").flatMap((chord, beat) => {
      const tick = map.tickAtBar(bar + 1, beat + 1);
      return chord.split("+").map((note) => ({ tick, durationTicks: 440, channel, note }));
    })
  );
  return trackFromNotes(notes, { name });
}

const tune = part("Tune", 1, "E5 G5 E5 | F5 A5 F5 | D5 G5 B4 | C5");
const piano = part("Piano", 2, "C3 E4+G4 E4+G4 | F2 F4+A4 F4+A4 | G2 D4+G4 D4+F4 | C3+E4+G4");

await using midi = await openMidi();
const synth = await midi.openOutput(Deno.args[0] ?? "synth");
await new Player({ ...empty, tracks: [conductor, tune, piano] }, synth).play();
