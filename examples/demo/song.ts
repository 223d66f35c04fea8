// Two bars and a last chord, built as any script would build a MIDI file.
import {
  controlChange,
  Controller,
  type FileMessage,
  type MidiFile,
  noteOff,
  noteOn,
  nrpnMessages,
  pitchBend,
  programChange,
  tempoFromBpm,
  type TrackEvent,
} from "@tactus/midi";

const DIVISION = 96;
const [PIANO, BASS, LEAD, DRUMS] = [1, 2, 3, 10];

const at = (beat: number, ...messages: FileMessage[]): TrackEvent[] =>
  messages.map((message) => ({ tick: Math.round(beat * DIVISION), message }));

/** Notes one after another, each with its length in beats. A "+" joins the notes of a chord. */
function phrase(channel: number, velocity: number, text: string): TrackEvent[] {
  let beat = 0;
  return text.split(" ").flatMap((word) => {
    const [chord, length] = word.split("/");
    const start = beat;
    beat += Number(length);
    return chord.split("+").flatMap((note) => [
      ...at(start, noteOn(channel, note, velocity)),
      ...at(beat - 0.05, noteOff(channel, note)),
    ]);
  });
}

/** Turns a knob evenly between two beats; `share` goes from 0 to 1. */
function sweep(from: number, to: number, make: (share: number) => FileMessage[]): TrackEvent[] {
  const steps = (to - from) * 8;
  return Array.from({ length: steps + 1 }, (_, step) => at(from + step / 8, ...make(step / steps)))
    .flat();
}

const setUp = (channel: number, program: number, volume: number): TrackEvent[] =>
  at(0, programChange(channel, program), controlChange(channel, Controller.volume, volume));

export const song: MidiFile = {
  format: 1,
  division: DIVISION,
  tracks: [
    at(0, { type: "trackName", text: "Upbeat" }, tempoFromBpm(126)),
    [
      ...setUp(PIANO, 4, 96),
      ...at(0, controlChange(PIANO, Controller.pan, 30)),
      ...phrase(
        PIANO,
        80,
        "F3+A3+C4+E4/2 F3+A#3+D4/2 G3+A#3+D4+F4/2 G3+A3+C#4+E4/2 F3+A3+C4+E4+G4/2",
      ),
    ],
    [
      ...setUp(BASS, 38, 110),
      ...phrase(BASS, 100, "D2/1.5 A1/0.5 A#1/1.5 F2/0.5 G1/1.5 G2/0.5 A1/1 C#2/1 D2/2"),
      ...sweep(0, 9, (share) => nrpnMessages(BASS, 160, Math.round(2000 + share * 12000))),
    ],
    [
      ...setUp(LEAD, 81, 88),
      ...phrase(LEAD, 96, "A4/0.5 D5/0.5 F5/1 G5/0.5 F5/0.5 D5/1 A#5/1 A5/0.5 F5/0.5 E5/2 A5/2"),
      ...sweep(6, 8, (share) => [pitchBend(LEAD, Math.round(Math.sin(share * Math.PI) * 4096))]),
      ...sweep(
        4,
        9,
        (share) => [controlChange(LEAD, Controller.modulation, Math.round(share * 90))],
      ),
    ],
    [
      ...setUp(DRUMS, 0, 100),
      ...phrase(DRUMS, 100, `${"C2+F#2/0.5 F#2/0.5 D2+F#2/0.5 A#2/0.5 ".repeat(4)}C2+C#3/2`),
    ],
  ],
};
