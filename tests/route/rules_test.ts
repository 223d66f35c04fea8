import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { controlChange, MidiError, noteOff, noteOn, openLoopback } from "@tactus/midi";
import { openStage } from "./support.ts";

function check(name, options, played, heard) {
  Deno.test(`a route ${name}`, async () => {
    await using t = await openStage();
    t.midi.route(t.keys, t.synth, options);
    assertEquals(await t.play(played), heard);
  });
}

const ALL =
  "903c40 803c22 913c00 a03c01 b00102 c005 d006 e00050 f00102f7 f112 f20102 f301 f6 f8 fa ff";
check("passes all but active sensing, unchanged", undefined, `fe ${ALL}`, ALL);
check(
  "passes a key that is struck twice as it is",
  {},
  "903c40 903c41 803c00 803c01",
  "903c40 903c41 803c00 803c01",
);
check(
  "filters channels, and lets the clock by",
  { channels: [2, 16] },
  "903c40 913c40 cf01 f8",
  "913c40 cf01 f8",
);
check(
  "filters types",
  { types: ["activeSensing", "sysex"] },
  "903c40 803c00 fe f8 f001f7",
  "fe f001f7",
);
check(
  "ends a note even if only starts pass",
  { types: ["noteOn"] },
  "903c40 803c05",
  "903c40 803c05",
);
check("can pass ends alone", { types: ["noteOff"] }, "903c40 803c05", "803c05");
check(
  "filters keys as they come, pressure included",
  { notes: ["C4", 61], transpose: 12 },
  "903b40 903c40 903d40 903e40 a03b01 a03c01 803e00 b03b01",
  "904840 904940 a04801 b03b01",
);
check(
  "leaves out a note that it pushes out of range",
  { transpose: -12 },
  "900b40 900c40 800b00",
  "900040",
);
check(
  "rechannels",
  { toChannel: 10 },
  "903c40 b10102 c205 d306 e40050 f8",
  "993c40 b90102 c905 d906 e90050 f8",
);
check(
  "renumbers and swaps controllers",
  { controllers: { 1: 74, 74: 1 } },
  "b00105 b04a06 b00207",
  "b04a05 b00106 b00207",
);
check(
  "bends velocity, but never turns a start into an end",
  { velocity: (v) => v * 2.5 - 100 },
  "903c01 903d33 903e7f 903c00 803d40",
  "903c01 903d1c 903e7f 903c00 803d40",
);
check(
  "maps what the other options have made",
  { transpose: 1, map: (m) => m.type === "noteOn" ? [m, { ...m, note: m.note + 7 }] : undefined },
  "903c40 b00101 803c00",
  "903d40 904440 903d00 904400",
);
check(
  "lets a map play a note with a switch",
  { map: (m) => m.controller === 20 ? noteOn(1, 60, 1) : noteOff(1, 60, 2) },
  "b0147f b0157f",
  "903c01 803c02",
);
check(
  "lets a map make a switch of a key",
  { map: (m) => controlChange(1, 20, m.type === "noteOn" ? 127 : 0) },
  "903c40 803c00",
  "b0147f b01400",
);

Deno.test("a note, its pressure, its pedal and its bend end where they began", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth, { transpose: 12, toChannel: 2 });
  assertEquals(await t.play("903c40 b0407f e00050"), "914840 b1407f e10050");
  route.update({ transpose: 0, toChannel: 3, controllers: { 64: 66 } });
  assertEquals(await t.play("a03c09 b04070 803c11 b04000"), "a14809 b14070 814811 b14000");
  assertEquals(await t.play("e00040 903c40 b0407f"), "e10040 e20040 923c40 b2427f");
  route.update({ channels: [], types: [] });
  assertEquals(await t.play("903c00 b04000 903d40"), "923c00 b24200");
  route.update({ channels: undefined, types: undefined });
  assertEquals(await t.play("803d00 903e40"), "923e40");
});

Deno.test("a key struck again after an update ends its old note first", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth);
  await t.play("903c40");
  route.update({ transpose: 2 });
  assertEquals(await t.play("903c40 803c00"), "903c00 903e40 803e00");
});

Deno.test("All Notes Off reaches the notes that began on another channel", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth);
  await t.play("903c40 b0407f");
  route.update({ toChannel: 2 });
  assertEquals(await t.play("b07b00 b07900"), "903c00 b17b00 b04000 b17900");
});

Deno.test("a map that changes, goes or throws leaves no note on", async () => {
  await using t = await openStage();
  let shift = 0;
  const route = t.midi.route(t.keys, t.synth, { map: (m) => ({ ...m, note: m.note + ++shift }) });
  assertEquals(await t.play("903c40 903040"), "903d40 903240");
  route.update({ map: () => ({ type: "nonsense" }) });
  assertEquals(await t.play("803c00"), "903d00");
  assertMatch(t.errors.pop().message, /no MIDI message/);
  route.update({ map: undefined });
  assertEquals(await t.play("803000"), "903200");
  route.update({ map: (m) => Promise.resolve(m) });
  assertEquals(await t.play("903c40"), "");
  assertMatch(t.errors.pop().message, /must not be async/);
});

Deno.test("a delay keeps the order, also when it is shortened", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth, { delay: 100 });
  await t.play("903c40");
  await t.clock.advance(10);
  route.update({ delay: 0 });
  await t.play("803c00");
  await t.clock.advance(100);
  assertEquals(t.events.map(({ time }) => time), [100, 100]);
  assertEquals(await t.heard(), "903c40 803c00");
  assertEquals(await t.play("903c40"), "903c40");
});

const MPE = "b06500 b06406 b0060f";
Deno.test("an MPE note keeps its expression when the route is changed under it", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth, { transpose: 12 });
  assertEquals(await t.play("e10041 d100 b14a40 913c40"), "e10041 d100 b14a40 914840");
  route.update({ channels: [3] });
  assertEquals(await t.play("e10042 d105 b14a41 813c00 d106"), "e10042 d105 b14a41 814800");
});

Deno.test("the other half of an MPE split does not bend this half's note", async () => {
  for (const configuration of [MPE, "f8"]) {
    await using t = await openStage();
    t.midi.route(t.keys, t.synth, { notes: [0, 59], toChannel: 5 });
    await t.play(`${configuration} 913040 925040`);
    assertEquals(await t.play("e20060 d270 b24a10 e10041 e00042"), "e40041 e40042");
    // The next note on that channel starts with the values that the channel has by then.
    assertEquals(await t.play("825000 923240"), "e40060 d470 b44a10 943240");
  }
});

Deno.test("a plain keyboard's wheel reaches both halves of a split", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth, { notes: [0, 59], toChannel: 2 });
  t.midi.route(t.keys, t.synth, { notes: [60, 127], toChannel: 3 });
  assertEquals(await t.play("903040 e00060"), "913040 e10060 e20060");
});

Deno.test("wrong routes and options throw at the call, and change nothing", async () => {
  await using t = await openStage();
  await using other = await openLoopback();
  const route = t.midi.route(t.keys, t.synth, { transpose: 1 });
  for (
    const [options, Kind, text] of [
      [{ channel: 1 }, TypeError, 'no option "channel"'],
      [{ channels: 1 }, TypeError, "must be an array"],
      [{ channels: [0] }, RangeError, "1 to 16"],
      [{ types: ["note"] }, RangeError, "known: noteOff"],
      [{ notes: ["C5", "C4"] }, RangeError, "is above"],
      [{ notes: ["H2", 60] }, RangeError, '"H2"'],
      [{ notes: [60] }, RangeError, "[lowest, highest]"],
      [{ transpose: 2, toChannel: 17 }, RangeError, "toChannel"],
      [{ transpose: 0.5 }, RangeError, "whole number"],
      [{ controllers: { 128: 1 } }, RangeError, "0 to 127"],
      [{ controllers: { volume: 1 } }, TypeError, '"volume"'],
      [{ controllers: new Map([[1, 2]]) }, TypeError, "plain object"],
      [{ velocity: 100 }, TypeError, "function"],
      [{ velocity: () => NaN }, RangeError, "velocity(1)"],
      [{ delay: -1 }, RangeError, "delay"],
      [{ map: [] }, TypeError, "function"],
    ]
  ) {
    assertThrows(() => t.midi.route(t.keys, t.synth, options), Kind, text);
    assertThrows(() => route.update(options), Kind, text);
  }
  assertThrows(() => t.midi.route(t.synth, t.keys), TypeError, 'received the output "synth"');
  assertThrows(() => t.midi.route("keys", t.synth), TypeError, 'received "keys"');
  assertThrows(() => other.route(t.keys, t.synth), TypeError, "this system has opened");
  assertEquals(await t.play("903c40"), "903d40");
  await t.keys.close();
  assertEquals(assertThrows(() => route.update({}), MidiError).code, "portClosed");
  assertEquals(assertThrows(() => t.midi.route(t.keys, t.synth), MidiError).code, "portClosed");
});

Deno.test("a key ends its own note, and not the one that a changed map gives for it", async () => {
  await using t = await openStage();
  const route = t.midi.route(t.keys, t.synth, { map: (m) => m });
  await t.play("903c40 904340");
  route.update({ map: (m) => ({ ...m, note: m.note + 7 }) });
  assertEquals(await t.play("803c09"), "903c00");
  assertEquals(await t.play("804309"), "904300");
});

check(
  "lets All Notes Off and Reset All Controllers end what a map has moved",
  { map: (m) => m.controller > 120 ? m : { ...m, channel: 2 } },
  "903c40 b0407f b07b00 b07900",
  "913c40 b1407f b07b00 913c00 b07900 b14000",
);
check(
  "adds nothing to mode messages that reach their notes",
  {},
  "903c40 b0407f b07b00 b07900",
  "903c40 b0407f b07b00 b07900",
);
