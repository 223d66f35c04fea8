import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { listNotes, MidiFileError, parseMidiFile, timeline, writeMidiFile } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { hex } from "./support.ts";

const RUNS = Number(Deno.env.get("TACTUS_FUZZ_RUNS") ?? 3000);

const FILES = ["field", "faults"].flatMap((name) => {
  const folder = `${import.meta.dirname}/../smf/${name}`;
  return [...Deno.readDirSync(folder)].map(({ name }) => name).sort()
    .filter((name) => name.includes(".mid")).map((name) => Deno.readFileSync(`${folder}/${name}`));
});

/** Bytes that steer the reader. */
const TOKENS = [
  ..."'MTrk' 'MThd' ff2f00 00 f0 f7 ff 80 ffffffff ffffff7f fffe feff".split(" "),
  ...["00 ff05 04", "00 f0 41", "00 ff51 03 000000", "00 ff58 04"],
].map((token) => [...hex(token)]);

const anyFile = fc.nat(FILES.length - 1).map((index) => [...FILES[index]]);
const anyBytes = fc.oneof(
  fc.array(fc.nat(255), { maxLength: 6 }),
  fc.constantFrom(...TOKENS),
  fc.tuple(anyFile, fc.nat(200), fc.nat(80)).map(([file, at, count]) => file.slice(at, at + count)),
);
const anyEdit = fc.tuple(
  fc.noBias(fc.nat()),
  fc.constantFrom("overwrite", "overwrite", "overwrite", "insert", "remove", "cut"),
  anyBytes,
);

function mutated(file, edits) {
  const bytes = [...file];
  for (const [place, kind, added] of edits) {
    const at = place % (bytes.length + 1);
    if (kind === "cut") bytes.length = at;
    else if (kind === "remove") bytes.splice(at, added.length);
    else bytes.splice(at, kind === "insert" ? 0 : added.length, ...added);
  }
  return Uint8Array.from(bytes);
}

function parsed(bytes, options) {
  try {
    return parseMidiFile(bytes, options);
  } catch (error) {
    assert(error instanceof MidiFileError, error.stack);
    return error;
  }
}

Deno.test("a mutated file is refused with a MidiFileError, or can be listed and rewritten", () => {
  const seen = new Set();
  holds(
    fc.property(anyFile, fc.array(anyEdit, { minLength: 1, maxLength: 4 }), (sound, edits) => {
      const bytes = mutated(sound, edits);
      const [file, strictly] = [parsed(bytes), parsed(bytes, { strict: true })];
      if (file instanceof Error) return assert(strictly instanceof Error);
      for (const { kind, offset } of file.warnings) {
        seen.add(kind);
        assert(offset >= 0 && offset <= bytes.length);
      }
      const fault = file.warnings.find(({ kind }) => kind !== "textEncoding");
      assertEquals(fault ? strictly.warning : strictly, fault ?? file);
      assert(timeline(file).every(({ time }) => Number.isFinite(time)));
      const notes = listNotes(file);
      assert(notes.every(({ duration }) => duration >= 0));
      const again = parseMidiFile(writeMidiFile(file));
      assertEquals(listNotes(again).length, notes.length);
      // After a SysEx that is never closed, a delta time that begins with F7 reads as its end.
      if (again.warnings.some(({ kind }) => kind === "sysexLength")) return;
      assertEquals(listNotes(again), notes);
    }),
    RUNS,
  );
  assertEquals(seen.size, 12, `Some kinds of warning were never reached: only ${[...seen]}`);
});
