import { assertEquals, assertRejects } from "@std/assert";
import {
  BeatClock,
  controlChange,
  noteOff,
  noteOn,
  nrpnMessages,
  rpnMessages,
  sysex,
  timingClock,
} from "@tactus/midi";
import { arpeggiate } from "../../examples/arpeggiator.ts";
import { followClock } from "../../examples/follow_clock.ts";
import { identify } from "../../examples/identify.ts";
import { mapKnob } from "../../examples/nrpn_knob.ts";
import { playPhrase } from "../../examples/phrase.ts";
import { split } from "../../examples/split.ts";
import { openStudio } from "./support.ts";

const starts = (heard) => heard.filter((each) => each[3] > 0).map(([time, , note]) => [time, note]);

Deno.test("the phrase has been played to its end when its function resolves", async () => {
  await using studio = await openStudio();
  await playPhrase(studio.midi, "synth");
  assertEquals(studio.heard, [
    [0, 0x90, 60, 100],
    [360, 0x90, 60, 0],
    [400, 0x90, 64, 100],
    [580, 0x90, 64, 0],
    [600, 0x90, 67, 100],
    [780, 0x90, 67, 0],
    [800, 0x90, 72, 100],
    [1520, 0x90, 72, 0],
  ]);
});

Deno.test("the arpeggiator climbs the held keys, and begins again with a new chord", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  await arpeggiate(midi, "keyboard", "synth");
  for (const note of [60, 67, 64]) keyboard.send(noteOn(1, note, 90));
  keyboard.send(noteOff(1, 64), { at: 400 });
  keyboard.send(noteOn(1, 60, 0), { at: 700 });
  keyboard.send(noteOff(1, 67), { at: 700 });
  for (const note of [48, 72]) keyboard.playNote(noteOn(1, note), { at: 2000, duration: 200 });
  await clock.advance(5000);
  assertEquals(starts(heard), [
    ...[[30, 60], [155, 64], [280, 67], [405, 60], [530, 67], [655, 60]],
    ...[[2030, 48], [2155, 72]],
  ]);
  assertEquals(heard.length, 16);
});

Deno.test("the arpeggiator keeps time when the script is late by less than its lookahead", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  await arpeggiate(midi, "keyboard", "synth");
  keyboard.playNote(noteOn(1, 60), { duration: 300 });
  await clock.advance(120);
  {
    using _busy = midi.scheduler.synchronize();
    await clock.advance(30);
  }
  await clock.advance(1000);
  assertEquals(starts(heard), [[30, 60], [155, 60], [280, 60]]);
});

Deno.test("the arpeggiator stops when the keyboard goes with a key held", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard, errors } = studio;
  await arpeggiate(midi, "keyboard", "synth");
  keyboard.send(noteOn(1, 60, 90));
  await clock.advance(50);
  midi.unplug("keyboard");
  await clock.advance(1000);
  assertEquals(heard, [[30, 0x90, 60, 90], [130, 0x90, 60, 0]]);
  assertEquals(errors.splice(0).map(String), ['Error: Lost input "keyboard": the device is gone']);
});

Deno.test("the split moves each half, shares the pedal and leaves nothing on", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  const running = split(midi, "keyboard", "synth");
  await clock.advance(0);
  // The lowest and the highest of these leave MIDI's range when they are transposed.
  for (const note of [11, 59, 60, 121]) keyboard.send(noteOn(5, note, 90));
  for (const each of [timingClock(), controlChange(5, 64, 127), noteOff(5, 59, 10)]) {
    keyboard.send(each);
  }
  await clock.advance(10);
  assertEquals(heard.splice(0), [
    [0, 0x91, 47, 90],
    [0, 0x90, 67, 90],
    [0, 0xb1, 64, 127],
    [0, 0xb0, 64, 127],
    [0, 0x81, 47, 10],
  ]);

  midi.unplug("keyboard");
  await assertRejects(() => running, Error, 'Lost input "keyboard"');
  assertEquals(heard.sort(), [[10, 0x90, 67, 0], [10, 0xb0, 64, 0], [10, 0xb1, 64, 0]]);
});

Deno.test("the knob shows every NRPN, and passes on its own under the new number", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  const lines = [];
  await mapKnob(midi, "keyboard", "synth", { from: 421, to: 130 }, (line) => lines.push(line));
  const turns = [
    nrpnMessages(3, 421, 15000),
    nrpnMessages(3, 422, 1),
    rpnMessages(3, 421, 2),
    nrpnMessages(3, 421, 1, { action: "increment" }),
    nrpnMessages(3, 421, 99, { bits: 7 }),
  ];
  for (const message of turns.flat()) keyboard.send(message);
  await clock.advance(100);
  assertEquals(lines, [
    "NRPN 421: set 15000 (14 bits)",
    "NRPN 422: set 1 (14 bits)",
    "NRPN 421: increment 1 (7 bits)",
    "NRPN 421: set 99 (7 bits)",
  ]);
  assertEquals(
    heard.map(([, , controller, value]) => `${controller}=${value}`).join(" "),
    "99=1 98=2 6=117 38=24 99=1 98=2 96=1 99=1 98=2 6=99",
  );
});

for (const manufacturer of [[0x42], [0, 0x20, 0x29]]) {
  Deno.test(`identify reads the reply of manufacturer ${manufacturer} among other SysEx`, async () => {
    await using studio = await openStudio();
    const { midi, clock, keyboard, synth, heard } = studio;
    synth.on("sysex", ({ time }) => {
      keyboard.send(sysex([0x7d, 1, 6, 2]));
      const reply = sysex([0x7e, 0, 6, 2, ...manufacturer, 0x51, 1, 3, 0, 1, 2, 3, 4]);
      keyboard.send(reply, { at: time + 1999 });
    });
    const [identity] = await Promise.all([
      identify(midi, "keyboard", "synth"),
      clock.advance(3000),
    ]);
    assertEquals(heard, [[0, 0xf0, 0x7e, 0x7f, 6, 1, 0xf7]]);
    assertEquals(identity, { manufacturer, family: 209, model: 3, version: [1, 2, 3, 4] });
  });
}

Deno.test("identify gives up on a device that stays silent", async () => {
  await using studio = await openStudio();
  const { midi, clock } = studio;
  const [error] = await Promise.all([
    assertRejects(() => identify(midi, "keyboard", "synth"), DOMException, "within 2000 ms"),
    clock.advance(2000),
  ]);
  assertEquals(error.name, "TimeoutError");
});

Deno.test("the clock follower clicks on each beat, higher on the first of a bar", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  const lines = [];
  await followClock(midi, "keyboard", "synth", (line) => lines.push(line));
  using leader = new BeatClock(keyboard, { bpm: 125 });
  leader.start({ at: 100 });
  await clock.advance(2100);
  leader.stop();
  await clock.advance(1000);
  assertEquals(starts(heard), [[100, 76], [580, 77], [1060, 77], [1540, 77], [2020, 76]]);
  assertEquals(lines, [
    "Bar 1, beat 1, ? BPM",
    "Bar 1, beat 2, 125.0 BPM",
    "Bar 1, beat 3, 125.0 BPM",
    "Bar 1, beat 4, 125.0 BPM",
    "Bar 2, beat 1, 125.0 BPM",
    "Stopped",
  ]);
});
