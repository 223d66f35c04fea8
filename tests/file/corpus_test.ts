import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import {
  isNoteEnd,
  isNoteStart,
  MidiFileError,
  parseMidiFile,
  timeline,
  writeMidiFile,
} from "@tactus/midi";
import { unless } from "../support/needs.ts";
import { digits } from "./support.ts";

function assertAsExpected(file, expected) {
  const events = timeline(file);
  const ofType = (type) => events.map(({ message }) => message).filter((m) => m.type === type);
  const last = events.findLast(({ message }) => isNoteStart(message) || isNoteEnd(message));
  assertEquals(events.filter(({ message }) => isNoteStart(message)).length, expected.notes);
  assertAlmostEquals(last?.time ?? 0, expected.lastNoteMs, 0.01);
  if (expected.trackName) assertEquals(ofType("trackName")[0].text, expected.trackName);
  if (expected.sysex) {
    const framed = ({ data }) => [0xf0, ...data, 0xf7].map((byte) => digits(byte, 1)).join("");
    assertEquals(ofType("sysex").map(framed), expected.sysex);
  }
}

async function checkFolder(t, folder, listsAllWarnings) {
  const all = JSON.parse(Deno.readTextFileSync(`${folder}/expected.json`));
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  assertEquals(Object.keys(all).sort(), names.filter((name) => name.endsWith(".mid")).sort());
  for (const [name, expected] of Object.entries(all)) {
    await t.step(name, () => {
      const bytes = Deno.readFileSync(`${folder}/${name}`);
      if (expected.refused) {
        return void assertThrows(() => parseMidiFile(bytes), MidiFileError, "not a MIDI file");
      }
      const file = parseMidiFile(bytes);
      assertAsExpected(file, expected);
      if (listsAllWarnings || expected.warns) {
        assertEquals(file.warnings.length > 0, expected.warns ?? false);
      }
      const again = parseMidiFile(writeMidiFile(file), { strict: true });
      assertAsExpected(again, expected);
      assertEquals(again, { ...file, warnings: [] });
    });
  }
}

Deno.test("each file from the field reads as expected, before and after a rewrite", (t) =>
  checkFolder(t, `${import.meta.dirname}/../smf/field`, true));

const corpus = Deno.env.get("TACTUS_SMF_CORPUS");
unless(!corpus && "TACTUS_SMF_CORPUS does not name a folder of files with an expected.json")(
  "each file of the public corpus reads as expected, before and after a rewrite",
  (t) => checkFolder(t, corpus, false),
);
