import { assert, assertEquals, assertMatch, assertRejects } from "@std/assert";
import { Buffer } from "node:buffer";
import { globSync } from "node:fs";
import * as midi from "@tactus/midi";
import { convert } from "../../cli/convert.ts";
import { readSong } from "../../cli/input/song.ts";
import { Arguments } from "../../cli/shell/arguments.ts";
import { songLines } from "../../cli/show/lossless.ts";
import { songPaths, SONGS } from "../file/support.ts";
import { needs } from "../support/needs.ts";
import { EVERY_EVENT, sourceOf } from "./reading.ts";
import { assertFails, FIELD, lines, scratch, tactus } from "./support.ts";

const run = (...words) => convert.run(new Arguments(convert, words));
const parse = (path) => {
  const { format, division, tracks } = midi.parseMidiFile(Deno.readFileSync(path));
  return { format, division, tracks };
};
const songOf = async (text) =>
  (await readSong(await sourceOf(text), new Arguments(convert, ["--strict"]))).file;
const HEADER = "Format 1, 2 tracks, 96 ticks a quarter note\n";

/** Equal files have equal events, and are much quicker to compare. */
async function assertComesBack(path, extension) {
  using folder = scratch();
  await run(path, folder.path(`song.${extension}`));
  await run(folder.path(`song.${extension}`), folder.path("back.mid"), "--strict");
  const back = Deno.readFileSync(folder.path("back.mid"));
  assert(Buffer.from(back).equals(midi.writeMidiFile(parse(path))), `${path} as ${extension}`);
  return back;
}

needs(SONGS)("the 31 real songs go to text and back with equal events", async () => {
  assertEquals(songPaths().length, 31);
  for (const path of songPaths()) {
    const { tracks } = midi.parseMidiFile(await assertComesBack(path, "txt"));
    assert(JSON.stringify(tracks) === JSON.stringify(parse(path).tracks), path);
  }
});

Deno.test("each file from the field goes to text and to JSON and back", async () => {
  const paths = globSync(`${FIELD}/*.mid`).filter((path) => !path.endsWith("web_page.mid"));
  assert(paths.length > 20);
  for (const path of paths) for (const form of ["txt", "jsonl"]) await assertComesBack(path, form);
});

Deno.test("every type of event comes back, in every format and division", async () => {
  for (const format of [1, 2]) {
    for (const division of [1, { framesPerSecond: 29.97, ticksPerFrame: 80 }]) {
      const { tracks } = midi.parseMidiFile(
        midi.writeMidiFile({ format, division, tracks: [EVERY_EVENT, [], EVERY_EVENT] }),
      );
      const file = { format, division, tracks };
      for (const json of [false, true]) {
        const text = [...songLines(file, json, {})].join("\r\n");
        assertEquals(await songOf(text), file);
        assertEquals(await songOf(Buffer.from(`\ufeff${text}`, "utf16le")), file);
      }
    }
  }
});

Deno.test("a song as text has a line for each event, track by track", async () => {
  const input = midi.writeMidiFile({
    format: 1,
    division: 96,
    tracks: [[{ tick: 96, message: midi.tempoFromBpm(60) }], [{
      tick: 0,
      message: {
        type: "lyric",
        text: "é",
        original: { encoding: "latin1", bytes: Uint8Array.of(0xe9) },
      },
    }]],
  });
  const args = ["convert", "-", "-", "--encoding", "latin1"];
  assertEquals(lines((await tactus(args, { input, flags: [] })).stdout), [
    "Format 1, 2 tracks, 96 ticks a quarter note",
    "    tick  track  message",
    "      96      0  tempo microsecondsPerQuarter=1000000  # 60 BPM",
    "      96      0  endOfTrack",
    "",
    '       0      1  lyric "é" encoding=latin1 bytes=E9',
    "       0      1  endOfTrack",
  ]);
});

Deno.test("an edited song may have lines in any order, short names and comments", async () => {
  const { tracks } = await songOf(
    `# Verse\n${HEADER}10 1 endOfTrack\n96 1 off 1 C4 // longer\n0 1 on 1 C4 90\n0 1 cc 1 7 64`,
  );
  assertEquals(tracks, [[{ tick: 0, message: { type: "endOfTrack" } }], [
    { tick: 0, message: midi.noteOn(1, 60, 90) },
    { tick: 0, message: midi.controlChange(1, 7, 64) },
    { tick: 96, message: midi.noteOff(1, 60) },
    { tick: 96, message: { type: "endOfTrack" } },
  ]]);
});

Deno.test("an added line may be hex, a tempo in BPM or a signature as a fraction", async () => {
  const lines = ["0 0 tempo bpm=92.5", "0 0 timeSignature 6/8", "24 0 B0 07 64", "96 0 # fill"];
  assertEquals((await songOf(HEADER + lines.join("\n"))).tracks[0].slice(0, -1), [
    { tick: 0, message: midi.tempoFromBpm(92.5) },
    { tick: 0, message: midi.timeSignature(6, 8) },
    { tick: 24, message: midi.controlChange(1, 7, 100) },
  ]);
});

Deno.test("a name that its file had cut off inside a character is not said to be lost", async () => {
  const { tracks } = await songOf(`${HEADER}0 0 lyric "あ\ufffd" encoding=shift_jis bytes=82A082`);
  assertEquals(tracks[0][0].message.original.bytes, Uint8Array.of(0x82, 0xa0, 0x82));
});

Deno.test("a song as JSON may have its keys in any order", async () => {
  const { tracks } = await songOf(
    '{"division": 96, "event": "file", "format": 0, "tracks": 1}\n' +
      '{"message": {"text": "春", "type": "lyric"}, "tick": 5, "track": 0}',
  );
  assertEquals(tracks[0][0], { tick: 5, message: { type: "lyric", text: "春" } });
});

Deno.test("a mistake in a song is named with its line", async () => {
  for (
    const [line, expected] of [
      ["noteOn 1 C4 1", "In a song, each message needs its tick and track"],
      ["24 pc 1 5", "In a song, each message needs its tick and track"],
      ["1,920 1 pc 1 5", "In a song, each message needs its tick and track"],
      ["0 2 songStop", "There is no track 2"],
      ["0 0 tempo 120", '"120" has no place (tempo takes microsecondsPerQuarter= or bpm=)'],
      [
        "0 0 tempo microsecondsPerQuarter=0",
        "Cannot parse tempo as microsecondsPerQuarter must be",
      ],
      ["0 0 keySignature sharps=1", "minor is missing"],
      ["0 0 lyric “la”", "lyric takes its text in straight double quotes"],
      ['0 0 lyric "a "b""', '"b\\"\\"" has no place after the text'],
      ['0 0 lyric "a\\q"', '"\\"a\\\\q\\"" has a wrong escape'],
      ['0 0 lyric "caf\ufffd"', "The text has a character that was lost"],
      ['0 0 lyric "caf\ufffd" encoding=latin1 bytes=636166E9', "The text has a character that was"],
      ["0:02.000 96 0 songStop", "Ticks count and times do not: tick 96 is at 0:00.500"],
      [HEADER, "A second song starts here"],
    ]
  ) await assertRejects(() => songOf(HEADER + line), Error, `line 2: ${expected}`);
});

Deno.test("a .syx goes to text and to a MIDI file, and back", async () => {
  using folder = scratch();
  const bytes = [0xf0, ...new Uint8Array(3123), 0xf7, 0xf0, 1, 0xf7];
  const path = folder.write("a.syx", bytes);
  for (const name of ["a.txt", "a.jsonl", "a.mid"]) {
    await run(path, folder.path(name), "--gap", "50ms");
    await run(folder.path(name), folder.path("back.syx"), "--force", "--strict");
    assertEquals([...Deno.readFileSync(folder.path("back.syx"))], bytes);
  }
  assertEquals(midi.timeline(parse(folder.path("a.mid"))).map(({ time }) => time), [0, 1050, 1050]);
});

Deno.test("what monitor printed becomes a song with its times", async () => {
  using folder = scratch();
  const log = folder.write("log", "   1.204  keys  noteOn 1 C4 9\n  61.000  keys  noteOn 1 C4 0\n");
  await run(log, folder.path("a.mid"));
  const [{ time, duration }] = midi.listNotes(parse(folder.path("a.mid")));
  assertEquals([time, duration], [1204, 59_796]);
});

Deno.test("convert says what a .syx cannot hold", async () => {
  using folder = scratch();
  const input = `${HEADER}0 0 sysex 01\n0 1 pc 1 5\n0 1 marker "A"`;
  const args = ["convert", "-", folder.path("a.syx")];
  assertFails(await tactus([...args, "--strict"], { input }), 1, /cannot hold 2 events/);
  assertFails(await tactus(args, { input: HEADER }), 1, /it holds no SysEx/);
  assertEquals(folder.names(), []);
  assertMatch((await tactus(args, { input })).stderr, /^warning: Kept 1 message, .* 2 events/);
  assertEquals([...Deno.readFileSync(folder.path("a.syx"))], [0xf0, 1, 0xf7]);
});

Deno.test("convert replaces a file only with --force, and never with half a result", async () => {
  using folder = scratch();
  const out = folder.write("out.mid", "old");
  await assertRejects(() => run(`${FIELD}/clean.mid`, out), Error, "--force replaces it");
  await assertRejects(() => run(folder.write("bad", `${HEADER}oops`), out, "-f"), Error, "line 2");
  await assertRejects(() => run(`${FIELD}/clean.mid`, folder.path("a.wav")), Error, "give --to");
  assertEquals([Deno.readTextFileSync(out), folder.names()], ["old", ["bad", "out.mid"]]);
});
