import { assert, assertEquals, assertMatch } from "@std/assert";
import { controlChange, encode, MidiState, MidiSystem, noteOff, noteOn } from "@tactus/midi";
import { pitchBend, timingClock } from "@tactus/midi";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";
import { openStage } from "./support.ts";

function assertReported(t, pattern) {
  assert(t.errors.length > 0);
  for (const { code, message } of t.errors.splice(0)) {
    assertEquals(code, "messagesDropped");
    assertMatch(message, pattern);
  }
}

function stateOf(events) {
  const state = new MidiState();
  for (const { message } of events) state.feed(message);
  return state;
}

Deno.test("an output that is too slow drops no note-off, and gets each control's last value", async () => {
  await using t = await openStage({ bytesPerSecond: 3125 });
  t.midi.route(t.keys, t.synth);
  const played = [noteOn(1, 60, 1), controlChange(1, 64, 127), pitchBend(1, 99)];
  for (let index = 0; index < 20_000; index++) {
    played.push(noteOn(2, index % 128, 1 + index % 127), noteOff(2, index % 128));
  }
  const ends = [noteOff(1, 60), controlChange(1, 64, 0), pitchBend(1, 0)];
  played.push(controlChange(1, 7, 1), pitchBend(1, 100), controlChange(1, 7, 2), ...ends);
  for (const message of played) t.midi.inject("keys", encode(message));
  await t.clock.advance(60_000);
  const heard = messagesOf(t.events);
  assert(heard.length < 9000);
  assertEquals(heard.slice(-4), [...ends, controlChange(1, 7, 2)]);
  const count = (type) => heard.filter((message) => message.type === type).length;
  assertEquals(count("noteOff"), count("noteOn"));
  assertReported(t, /route from "keys" to "synth" .* too slow/);
  await t.heard();
  assertEquals(await t.play("903c40"), "903c40");
});

Deno.test("a full delay sends early and loses nothing", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth, { delay: 1000 });
  const played = Array.from({ length: 6 }, (_, index) => sysexOf(1_000_000 + index));
  for (const message of played) {
    t.midi.inject("keys", encode(message));
    await t.clock.advance(1);
  }
  assertEquals(t.events.length, 2);
  await t.clock.advance(1000);
  assertEquals(
    t.events.map(({ message }) => message.data.length),
    played.map(({ data }) => data.length),
  );
  assertReported(t, /sending early/);
});

Deno.test("a SysEx that the output cannot take is reported, and blocks nothing", async () => {
  let link;
  const written = [];
  await using midi = new MidiSystem({
    listPorts: () => [{ name: "a", direction: "input" }, { name: "a", direction: "output" }],
    openInput: (_port, given) => (link = given, { close() {} }),
    openOutput: () => ({
      maxSysexBytes: 8,
      write: (bytes) => void written.push(bytes.length),
      close() {},
    }),
  });
  const errors = collect(midi, "error");
  midi.route(await midi.openInput("a"), await midi.openOutput("a"));
  for (const length of [9, 8]) link.receive(encode(sysexOf(length)));
  assertEquals(written, [8]);
  assertMatch(errors[0].error.message, /at most 8 bytes/);
});

const CHORD = [noteOn(1, 60, 1), noteOn(1, 64, 1), noteOn(1, 60, 1), controlChange(1, 64, 127)];
for (
  const [name, routes, played] of [
    ["one note", [{}], [noteOn(1, 60, 1)]],
    ["a chord", [{}], CHORD],
    ["a chord with a delay", [{ delay: 10 }], CHORD],
    ["a chord that changes channel", [{ toChannel: 2 }], CHORD],
    ["a chord through a map", [{ map: (message) => message }], CHORD],
    ["a clock pulse", [{}], [timingClock()]],
    ["a SysEx", [{}], [sysexOf(50)]],
    ["a note that two layers double", [{}, { toChannel: 2 }], [noteOn(1, 60, 1)]],
    ["a note that a map doubles", [{ map: (message) => [message, message] }], [noteOn(1, 60, 1)]],
  ]
) {
  Deno.test(`a feedback loop of ${name} is broken and reported, and leaves nothing on`, async () => {
    await using t = await openStage();
    const output = await t.midi.openOutput("keys");
    const events = collect(t.keys);
    for (const options of routes) t.midi.route(t.keys, output, options);
    for (const message of played) t.midi.inject("keys", encode(message));
    await t.clock.advance(5000);
    assertReported(t, /feedback loop/);
    assert(events.at(-1).time < 3000);
    assertEquals(stateOf(events.slice(played.length)).releaseMessages(), []);
  });
}

for (
  const [name, play] of [
    ["a sensor that repeats its value", (index) => [index * 5, controlChange(1, 1, 5)]],
    ["bursts of equal notes", (index) => [Math.floor(index / 130) * 110, noteOn(1, 60, 1)]],
    ["one burst of equal notes", () => [0, noteOn(1, 60, 1)]],
  ]
) {
  Deno.test(`${name} is not taken for a feedback loop`, async () => {
    await using t = await openStage();
    t.midi.route(t.keys, t.synth);
    const keyboard = await t.midi.openOutput("keys");
    for (let index = 0; index < 3000; index++) {
      const [at, message] = play(index);
      keyboard.send(message, { at });
    }
    await t.clock.advance(20_000);
    assertEquals(t.events.length, 3000);
  });
}

Deno.test("a fast clock, a drum roll and a flood all pass without delay", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  const keyboard = await t.midi.openOutput("keys");
  const arrivals = collect(t.keys);
  for (let index = 0; index < 1000; index++) keyboard.send(timingClock(), { at: index * 8 });
  for (let index = 0; index < 200; index++) {
    keyboard.playNote(noteOn(10, 38, 100), { at: index * 40, duration: 20 });
  }
  keyboard.send(numbered(20_000), { at: 9000 });
  await t.clock.advance(10_000);
  assertEquals(arrivals.length, 21_400);
  assertEquals(t.events.map(({ time }) => time), arrivals.map(({ time }) => time));
});

const stream = (count, ms, messageAt) => (keyboard) => {
  for (let index = 0; index < count; index++) keyboard.send(messageAt(index), { at: index * ms });
};
const oneNote = stream(1, 0, () => noteOn(1, 60, 1));
const knob = stream(150, 10, (index) => controlChange(1, 1, index % 128));
for (
  const [name, play, latency, options, outputOptions] of [
    ["a knob turns", knob, 5],
    ["a knob turns behind a delay", knob, 1, { delay: 250 }],
    ["a knob turns on a 5-pin cable", knob, 1, {}, { bytesPerSecond: 3125 }],
    ["the keyboard sends clock", stream(80, 21, timingClock), 5],
    ["one note goes round slowly", oneNote, 43],
    ["one note goes round a delay", oneNote, 0, { delay: 100 }],
  ]
) {
  Deno.test(`a feedback loop is noticed while ${name}`, async () => {
    await using t = await openStage();
    const keyboard = await t.midi.openOutput("keys");
    const far = await t.midi.createInput("thru");
    const events = collect(far);
    const stop = far.on("message", (e) => keyboard.send(e.message, { at: e.time + latency }));
    t.midi.route(t.keys, await t.midi.openOutput("thru", outputOptions), options);
    play(keyboard);
    await t.clock.run(new Promise((resolve) => t.midi.on("error", resolve)));
    stop();
    await t.clock.advance(100);
    assertReported(t, /feedback loop/);
    assert(events.length < 1500);
    assertEquals(stateOf(events).releaseMessages(), []);
  });
}

Deno.test("a feedback loop through two routes is broken", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, await t.midi.openOutput("pads"), { transpose: 12, delay: 2 });
  t.midi.route(t.pads, await t.midi.openOutput("keys"), { transpose: -12 });
  const events = collect(t.pads);
  await t.play("903c40");
  await t.clock.advance(5000);
  assertReported(t, /feedback loop/);
  assert(events.at(-1).time < 1000);
  assertEquals(stateOf(events).releaseMessages(), []);
});

Deno.test("a metronome in step with the delay loses nothing, and is held back once", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth, { delay: 245 });
  const keyboard = await t.midi.openOutput("keys");
  for (let index = 0; index < 800; index++) {
    keyboard.playNote(noteOn(10, 37), { at: index * 250, duration: 125 });
  }
  await t.clock.advance(201_000);
  assertEquals(t.events.length, 1600);
  assertEquals(t.events.filter(({ time }, index) => time !== 245 + index * 125).length, 1);
});

Deno.test("notes that are played beside a repeating sensor are never delayed", async () => {
  await using t = await openStage();
  t.midi.route(t.keys, t.synth);
  const keyboard = await t.midi.openOutput("keys");
  const arrivals = collect(t.keys, "noteOn");
  stream(3000, 5, () => controlChange(1, 2, 5))(keyboard);
  for (let index = 0, at = 0; index < 20; at += 640 + 8 * index++) {
    keyboard.send(noteOn(1, index, 1), { at });
  }
  await t.clock.advance(20_000);
  const notes = t.events.filter(({ message }) => message.type === "noteOn");
  assertEquals(notes.map(({ time }) => time), arrivals.map(({ time }) => time));
  assertEquals(t.events.length, 3020);
});
