import { assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { TempoMap, timeSignature } from "@tactus/midi";
import { holds } from "../support/property.ts";
import { at, endAt } from "./support.ts";

const mapOf = (...tracks) => new TempoMap({ format: 1, division: 96, tracks });
const placesIn = (map, ...ticks) =>
  ticks.map((tick) => map.barAt(tick)).map(({ bar, beat }) => `${bar}:${beat}`).join(" ");

Deno.test("bars are 4/4 until a signature of any track, and beats are in its unit", () => {
  const map = mapOf([at(672, timeSignature(2, 2))], [at(384, timeSignature(6, 8))]);
  assertEquals(placesIn(map, 0, 144, 384, 624, 672, 864, 1056), "1:1 1:2.5 2:1 2:6 3:1 3:2 4:1");
  assertEquals([map.tickAtBar(3), map.tickAtBar(2, 6), map.tickAtBar(1, 1 + 1 / 3)], [
    672,
    624,
    32,
  ]);
});

Deno.test("a signature in the middle of a bar cuts it short, and the last on a tick counts", () => {
  const map = mapOf([at(96, timeSignature(5, 4)), at(96, timeSignature(3, 4))]);
  assertEquals(placesIn(map, 48, 96, 384), "1:1.5 2:1 3:1");
  assertThrows(() => map.tickAtBar(1, 2), RangeError, "bar 1 as beat must be from 1 to below 2");
});

Deno.test("each track of format 2 begins a bar of 4/4", () => {
  const tracks = [[at(0, timeSignature(3, 4)), endAt(300)], [endAt(999)]];
  const map = new TempoMap({ format: 2, division: 96, tracks });
  assertEquals(placesIn(map, 288, 300, 588), "2:1 3:1 3:4");
});

Deno.test("tickAtBar is the inverse of barAt", () => {
  const anySignature = fc.tuple(fc.nat(5000), fc.integer({ min: 1, max: 13 }), fc.nat(6))
    .map(([tick, beats, power]) => at(tick, timeSignature(beats, 2 ** power)));
  const anyDivision = fc.constantFrom(1, 25, 96, 100, 480);
  holds(fc.property(fc.array(anySignature), anyDivision, fc.nat(6000), (track, division, tick) => {
    const map = new TempoMap({ format: 0, division, tracks: [track] });
    const { bar, beat } = map.barAt(tick);
    assertEquals(map.tickAtBar(bar, beat), tick);
  }));
});

Deno.test("a place that is in no bar is refused", () => {
  const map = mapOf([]);
  for (const place of [[0], [1.5], [1, 0], [1, 5], [1, NaN]]) {
    assertThrows(() => map.tickAtBar(...place), RangeError);
  }
  assertThrows(() => map.barAt(-1), RangeError, "received -1");
  const division = { framesPerSecond: 25, ticksPerFrame: 40 };
  const byTimeCode = new TempoMap({ format: 0, division, tracks: [] });
  assertThrows(() => byTimeCode.barAt(0), RangeError, "time code");
  const broken = mapOf([at(0, { ...timeSignature(4, 4), numerator: 0 })]);
  assertThrows(() => broken.barAt(0), RangeError, "numerator");
});
