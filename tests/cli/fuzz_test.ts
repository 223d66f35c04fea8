import { assert, assertMatch } from "@std/assert";
import { Buffer } from "node:buffer";
import { globSync, statSync } from "node:fs";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { convert } from "../../cli/convert.ts";
import { readEntries } from "../../cli/input/messages.ts";
import { readSong } from "../../cli/input/song.ts";
import { Arguments } from "../../cli/shell/arguments.ts";
import { plain } from "../../cli/shell/terminal.ts";
import { describe } from "../../cli/show/describe.ts";
import { songLines } from "../../cli/show/lossless.ts";
import { holds } from "../support/property.ts";
import { EVERY_EVENT, FAULTS, sent, sourceOf } from "./reading.ts";
import { FIELD } from "./support.ts";

const RUNS = Number(Deno.env.get("TACTUS_FUZZ_RUNS") ?? 1500);
const STRICT = new Arguments(convert, ["--strict"]);

const short = EVERY_EVENT.filter(({ message }) => !(message.text?.length > 100));
const song = midi.parseMidiFile(
  midi.writeMidiFile({ format: 2, division: 96, tracks: [short, []] }),
);
const files = globSync([`${FIELD}/*.mid`, `${FAULTS}/**`]).filter((path) =>
  statSync(path).isFile()
);
const texts = [
  [...songLines(song, false, {})].join("\n"),
  [...songLines(song, true, {})].join("\n"),
  "   1.204  keys  nrpn channel=1 number=1234 value=8000  # number 9:82\n0:01.250  96  0  songStop",
  "on 1 C4 9; cc 1 volume 64 rpn 1 fineTuning 1 action=increment\n{0xF0, 0x7E,\n 9, 0xF7}; 90-3C-64",
  '{"message":{"type":"parameter","channel":1,"registered":true,"number":0,"value":1,"bits":7,"action":"set"}}',
  Buffer.from("\ufeffsysex F0H 43H F7H\r\nCC 05", "utf16le"),
  [0, 0, 0xf0, 1, 0xf7, 0xff, 0xff, 0xc0, 5, 0, 0, 0, 0xf0, 2, 0xf7, 13, 10],
];
const anySeed = fc.oneof(
  fc.constantFrom(...files.sort().map((path) => Buffer.from(Deno.readFileSync(path)))),
  { arbitrary: fc.constantFrom(...texts.map((text) => Buffer.from(text))), weight: 3 },
);
const anyInsert = fc.oneof(
  fc.uint8Array({ maxLength: 3 }),
  fc.constantFrom(
    ...'0 1 7 12 null [] {} -1 1e999 0.5 99999999999999999999 " \\ = ; cc 0x \n'.split(" "),
  ),
).map((insert) => Buffer.from(insert));
const anyEdit = fc.tuple(fc.noBias(fc.nat(9999)), fc.nat(4), anyInsert, fc.boolean());

/** Cuts bytes out and puts others in. Replacing a whole word gets past the syntax to the values. */
function mutate(bytes, [place, cut, insert, replacesWord]) {
  const at = Math.floor(place / 10_000 * bytes.length);
  const word = replacesWord ? /"\w*"(?!:)|[\d.]+/.exec(bytes.toString("latin1", at)) : null;
  const start = at + (word?.index ?? 0);
  const end = start + (word?.[0].length ?? cut);
  return Buffer.concat([bytes.subarray(0, start), insert, bytes.subarray(end)]);
}

/** Whether the reader took it. A refusal must name the source, and not be a crash in disguise. */
async function takes(read) {
  try {
    await read();
    return true;
  } catch (error) {
    assertMatch(error.message, /^Cannot read it( as | strictly |, line \d+: |, offset \d+: )/);
    const crash =
      /is not (a function|iterable|defined)|properties of|Invalid (array|typed)|call stack/;
    assert(!crash.test(error.message), error.message);
    return false;
  }
}

Deno.test("mutated files are read, or refused with a documented error", async () => {
  const taken = { send: 0, dump: 0, song: 0 };
  const anyEdits = fc.array(anyEdit, { minLength: 1, maxLength: 3 });
  const anyChunks = fc.record({
    isSyx: fc.boolean(),
    chunkLength: fc.constantFrom(7, 200, Infinity),
  });
  await holds(
    fc.asyncProperty(anySeed, anyEdits, anyChunks, async (seed, edits, options) => {
      const bytes = edits.reduce(mutate, seed);
      taken.send += await takes(() => sent(bytes, options));
      taken.dump += await takes(async () => {
        const lenient = { names: {}, onFault() {}, onNotice() {} };
        for await (const entries of readEntries(await sourceOf(bytes, options), lenient)) {
          for (const message of entries.flatMap(({ messages }) => messages)) {
            describe(message, plain);
          }
        }
      });
      taken.song += await takes(async () => {
        const { file } = await readSong(await sourceOf(bytes), STRICT);
        midi.timeline(file);
        Array.from(songLines(file, false, {}));
      });
    }),
    RUNS,
  );
  for (const count of Object.values(taken)) assert(count > RUNS / 100 && count < RUNS, `${count}`);
});
