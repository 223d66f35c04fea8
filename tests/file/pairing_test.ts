import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { listNotes, noteOff, noteOn, parseMidiFile } from "@tactus/midi";
import { pairNotes, UNPAIRED } from "../../src/file/pair_notes.ts";
import { makeScore } from "../../src/file/score.ts";
import { holds } from "../support/property.ts";
import { at, endAt, faultFile } from "./support.ts";

/** A file on one key, from starts and ends such as "+0 -100". */
function fileOfKey(events) {
  const track = events.split(" ").map((event) =>
    at(Number(event.slice(1)), (event[0] === "+" ? noteOn : noteOff)(1, 60))
  );
  return { format: 0, division: 500, tracks: [[...track, endAt(9000)]] };
}
const spansOf = (file) =>
  listNotes(file).map(({ tick, durationTicks }) => `${tick}-${tick + durationTicks}`).join(" ");

Deno.test("a doubled start does not stretch the later notes of its key", () => {
  const spansIn = (name) => spansOf(parseMidiFile(faultFile(name)));
  assertEquals(spansIn("note_drift.mid"), "0-100 0-100 1000-1100 2000-2100 3000-3100");
  assertEquals(spansIn("stuck_after_seek.mid"), "0-100 0-100 1000-1100");
});

Deno.test("a start with no end of its own lasts until its key is released", () => {
  const cases = {
    "+0 +1000 -1100": "0-1100 1000-1100",
    "+0 +1000 -1100 +2000 -2100": "0-1100 1000-1100 2000-2100",
    "+0 +0 +0 -50 +100 -150": "0-50 0-50 0-50 100-150",
    "+0 +0 -50 +100 +100 -150 +200 -250": "0-50 0-50 100-150 100-150 200-250",
    "+0 +0 -50 +100 -150 +200": "0-50 0-50 100-150 200-9000",
    "-0 +10 +10 -50 +100 -150": "10-50 10-50 100-150",
    "+0 +0 -50 +100 -100 +200 -200": "0-50 0-50 100-100 200-200",
  };
  for (const [events, spans] of Object.entries(cases)) {
    assertEquals(spansOf(fileOfKey(events)), spans, events);
  }
});

Deno.test("real overlaps before and after a surplus start still pair first in, first out", () => {
  const cases = {
    "+0 +10 -20 -30 +100 +100 -150 +200 -250": "0-20 10-30 100-150 100-150 200-250",
    "+0 +0 -50 +100 +110 -120 -130": "0-50 0-50 100-120 110-130",
    "+0 +0 -50 +100 +200 -200 -300": "0-50 0-50 100-200 200-300",
    "+0 +100 -100 +200 -200 +900 -950": "0-100 100-200 200-950 900-950",
  };
  for (const [events, spans] of Object.entries(cases)) {
    assertEquals(spansOf(fileOfKey(events)), spans, events);
  }
});

Deno.test("every end pairs with an earlier start, and balanced keys pair in order", () => {
  const anySteps = fc.array(fc.tuple(fc.boolean(), fc.nat(2)), { minLength: 1, maxLength: 16 });
  holds(
    fc.property(anySteps, (steps) => {
      let tick = 0;
      const text = steps.map(([isStart, delta]) => `${isStart ? "+" : "-"}${tick += delta}`);
      const partners = pairNotes(makeScore("pair", fileOfKey(text.join(" "))));
      const waiting = [];
      const inOrder = steps.map(([isStart], index) =>
        isStart ? void waiting.push(index) : waiting.shift() ?? UNPAIRED
      );
      steps.forEach(([isStart], index) => {
        const partner = partners[index];
        if (partner !== UNPAIRED) assertEquals(partners[partner], index);
        if (isStart) return;
        assert(partner < index);
        assertEquals(partner === UNPAIRED, inOrder[index] === UNPAIRED);
        if (waiting.length === 0) assertEquals(partner, inOrder[index]);
      });
    }),
    2000,
  );
});
