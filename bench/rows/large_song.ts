import {
  controlChange,
  noteOn,
  openLoopback,
  parseMidiFile,
  Player,
  tempoFromBpm,
  timeline,
  type TrackEvent,
  writeMidiFile,
} from "@tactus/midi";
import { liveBytes, median } from "../compare.ts";
import type { Result } from "../result.ts";

const SIZES = [100_000, 1_000_000];
const ROUNDS = 5;
/** Ten times the notes may cost this much more and still count as in proportion. */
const MAX_GROWTH = 15;

/** Sixteen tracks of 16 notes a second, with a controller every 8 notes and a tempo every 256. */
function makeSong(notes: number): Uint8Array {
  const tracks = Array.from({ length: 16 }, (_, track) => {
    const events: TrackEvent[] = [];
    for (let index = 0; index < notes / 16; index++) {
      const tick = index * 60 + track;
      const start = noteOn(track + 1, 30 + index * 7 % 60, 100);
      if (index % 8 === 0) {
        events.push({ tick, message: controlChange(track + 1, 11, index % 128) });
      }
      if (index % 256 === track) events.push({ tick, message: tempoFromBpm(110 + index % 20) });
      events.push({ tick, message: start }, {
        tick: tick + 40,
        message: { ...start, velocity: 0 },
      });
    }
    return events;
  });
  return writeMidiFile({ format: 1, division: 480, tracks });
}

function timed<Value>(work: () => Value): [number, Value] {
  const start = performance.now();
  const value = work();
  return [performance.now() - start, value];
}

/** Milliseconds from the bytes to the first note, and for a seek from there to near the end. */
async function playAndSeek(bytes: Uint8Array): Promise<{ start: number; seek: number }> {
  await using midi = await openLoopback();
  const input = await midi.createInput("synth");
  const output = await midi.openOutput("synth");
  const firstNote = input.waitFor("noteOn");
  liveBytes();
  const before = performance.now();
  using player = new Player(parseMidiFile(bytes), output);
  player.play();
  const start = (await firstNote).time - before;
  return { start, seek: timed(() => player.seek(player.duration * 0.99))[0] };
}

function readAndList(bytes: Uint8Array): { read: number; timeline: number; memory: number } {
  const before = liveBytes();
  const [read, file] = timed(() => parseMidiFile(bytes));
  liveBytes();
  const [listing, events] = timed(() => timeline(file));
  const memory = (liveBytes() - before) / 1e6;
  // Using both here keeps them alive while the memory is measured.
  if (events.length !== file.tracks.reduce((sum, track) => sum + track.length, 0)) {
    throw new Error("Cannot measure the timeline: it lost events");
  }
  return { read, timeline: listing, memory };
}

export async function measure(): Promise<Result[]> {
  const songs = SIZES.map(makeSong);
  const rounds = SIZES.map((): Record<string, number>[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [size, bytes] of songs.entries()) {
      rounds[size].push({ ...readAndList(bytes), ...await playAndSeek(bytes) });
    }
  }
  const figures = (name: string): number[] =>
    rounds.map((all) => median(all.map((each) => each[name])));
  const growth = (name: string, work: string, unit: string): Result => {
    const [small, large] = figures(name);
    return {
      work: `A song of 1,000,000 notes: ${work}`,
      tactus: `${large.toFixed(1)} ${unit}`,
      beside: `100,000 notes: ${small.toFixed(1)} ${unit}`,
      outcome: `${(large / small).toFixed(1)} times`,
      target: `in proportion (at most ${MAX_GROWTH} times)`,
      met: large / small <= MAX_GROWTH,
    };
  };
  const [, start] = figures("start");
  return [
    growth("read", "read", "ms"),
    growth("timeline", "timeline", "ms"),
    growth("seek", "seek to near the end", "ms"),
    growth("memory", "memory of file and timeline", "MB"),
    {
      ...growth("start", "from its bytes to its first note", "ms"),
      outcome: `${(start / 1000).toFixed(2)} s`,
      target: "within 1 s",
      met: start <= 1000,
    },
  ];
}
