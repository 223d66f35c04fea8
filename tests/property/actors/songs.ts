// Random songs, in which a tick is a millisecond and each note start has a velocity of its own.
import * as midi from "@tactus/midi";
import { MAX_SYSEX_BYTES } from "../devices.ts";
import type { Random } from "../random.ts";

export const SONG_MS = 750;
const KEYS = [60, 61];

/** Nothing pairs starts with ends, so most songs have too many of one or the other. */
export function randomSong(random: Random, channels: readonly number[]) {
  let serial = 0;
  const grid = random.pick([1, 50, 250]);
  const anyTick = () => random.below(SONG_MS / grid) * grid;
  const tracks = Array.from({ length: 1 + random.below(3) }, (_, number) => {
    const events = [{ tick: 0, message: { type: "midiPort", port: number % 2 } }];
    const add = (tick: number, message) => events.push({ tick, message });
    for (let count = 2 + random.below(14); count > 0; count--) {
      const [tick, channel, key] = [anyTick(), random.pick(channels), random.pick(KEYS)];
      const start = () => add(tick, midi.noteOn(channel, key, ++serial));
      const end = (at: number) =>
        add(at, random.chance(0.5) ? midi.noteOff(channel, key) : midi.noteOn(channel, key, 0));
      const control = (controllers: number[], values: number[]) =>
        add(tick, midi.controlChange(channel, random.pick(controllers), random.pick(values)));
      const note = () => (start(), end(Math.min(SONG_MS, tick + random.below(500 / grid) * grid)));
      random.pick([
        ...[note, note, note, note, start, () => end(tick)],
        () => control([64, 64, 66, 67], [0, 30, 127]),
        () => control([7, 123, 126], [0, 1]),
        () => add(tick, midi.pitchBend(channel, random.pick([0, 3000]))),
        () => add(tick, midi.programChange(channel, random.below(9))),
        () => add(tick, { type: random.pick(["marker", "lyric"]), text: `${++serial}` }),
        () =>
          add(
            tick,
            midi.sysex(random.pick([[1, 2], [0x7e, 0x7f, 9, 1], Array(MAX_SYSEX_BYTES).fill(1)])),
          ),
      ])();
    }
    add(SONG_MS, { type: "endOfTrack" });
    return events.sort((a, b) => a.tick - b.tick);
  });
  return { format: 1, division: 500, tracks };
}

/**
 * How long each note sounds in straight play, by its velocity: up to the next end of its key on
 * its output. An output may send an end of the same instant first, so that one does not count.
 */
export function straightLengths({ tracks }, outputCount: number): Map<number, number> {
  const lengths = new Map<number, number>();
  for (let port = 0; port < outputCount; port++) {
    const events = tracks.filter((_, number) => number % 2 % outputCount === port).flat();
    const ends = events.filter(({ message }) => midi.isNoteEnd(message));
    for (const { tick, message } of events.filter(({ message }) => midi.isNoteStart(message))) {
      const later = ends.filter((end) =>
        end.tick > tick && end.message.channel === message.channel &&
        end.message.note === message.note
      );
      lengths.set(message.velocity, Math.min(SONG_MS, ...later.map((end) => end.tick)) - tick);
    }
  }
  return lengths;
}
