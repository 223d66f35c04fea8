import { parseMidiFile } from "@tactus/midi";
import peer from "midi-file";
import { timeInTurns } from "../compare.ts";
import type { Result } from "../result.ts";

const FOLDER = "/usr/share/games/openttd/baseset/openmsx";

type Parse = (bytes: Uint8Array) => { tracks: readonly (readonly unknown[])[] };

export function measure(): Promise<Result[]> {
  const songs = [...Deno.readDirSync(FOLDER)].filter(({ name }) => name.endsWith(".mid"))
    .map(({ name }) => Deno.readFileSync(`${FOLDER}/${name}`));
  const countEvents = (parse: Parse): number =>
    songs.flatMap((song) => parse(song).tracks).reduce((sum, track) => sum + track.length, 0);
  const parsers: Parse[] = [parseMidiFile, peer.parseMidi];
  if (countEvents(parsers[0]) !== countEvents(parsers[1])) {
    throw new Error("Cannot compare the parsers: they find different numbers of events");
  }
  const works = parsers.map((parse) => () => songs.forEach((song) => parse(song)));
  const [ours, theirs] = timeInTurns(works, 101, 30);
  const bytes = songs.reduce((sum, song) => sum + song.length, 0);
  const rate = (ms: number): string => `${(bytes / ms / 1000).toFixed(0)} MB/s`;
  return Promise.resolve([{
    work: `\`parseMidiFile\`: the ${songs.length} songs of openttd-openmsx`,
    tactus: rate(ours),
    beside: `midi-file: ${rate(theirs)}`,
    outcome: `${(theirs / ours).toFixed(2)} times`,
    target: "1.2 times",
    met: theirs / ours >= 1.2,
  }]);
}
