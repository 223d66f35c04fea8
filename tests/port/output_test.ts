import { assert, assertAlmostEquals, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as tactus from "@tactus/midi";
import { sysexOf } from "../support/traffic.ts";
import { DIN, openDevice, openLoop, timed } from "./support.ts";

const { controlChange, noteOn, programChange, sysex } = tactus;
const on = noteOn(1, 60, 100);
const end = noteOn(1, 60, 0);
const [a, b, c] = [1, 2, 3].map((byte) => sysex([byte]));

Deno.test("drain and close wait until the cable has carried the bytes", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", DIN);
  output.send(sysexOf(3125));
  const drained = output.drain();
  output.send(sysexOf(3125));
  await drained;
  assertAlmostEquals(t.clock.now(), 1000, 1e-6);
  await output.close();
  assertAlmostEquals(t.clock.now(), 2000, 1e-6);
});

Deno.test("drain waits for a burst that was written at once, also when it is asked later", async () => {
  await using t = await openLoop(DIN);
  t.output.send(sysexOf(125));
  await t.clock.advance(10);
  await t.output.drain();
  assertAlmostEquals(t.clock.now(), 40, 1e-6);
});

for (const method of ["clear", "panic"]) {
  Deno.test(`${method} does not wait for the paced time, and ends such a wait`, async () => {
    await using t = openDevice();
    const output = await t.midi.openOutput("synth", DIN);
    output.send([on, sysexOf(31_250)]);
    const closing = output.close();
    await t.clock.advance(100);
    output[method]();
    assertEquals(t.written[2], "903c00");
    await closing;
    assert(t.clock.now() < 200, `${t.clock.now()}`);
  });
}

Deno.test("code that drains and sleeps keeps its times while the clock is advanced", async () => {
  await using t = await openLoop();
  const times = [];
  const work = async () => {
    for (let round = 0; round < 3; round++) {
      t.output.send(a);
      await t.output.drain();
      times.push(t.clock.now());
      await t.midi.scheduler.sleep(50);
    }
    await t.output.close();
    times.push(t.clock.now());
  };
  await Promise.all([work(), t.clock.advance(5000)]);
  assertEquals(times, [0, 50, 100, 150]);
});

Deno.test("a gap lies between the messages, and drain does not wait for one after them", async () => {
  await using t = await openLoop();
  t.output.send([a, b], { at: 100, gap: 50 });
  t.output.send(c, { at: 100, gap: 50 });
  await t.output.drain();
  assertEquals([timed(t.events), t.clock.now()], [[[100, a], [150, b], [200, c]], 200]);
});

Deno.test("a gap counts from the end of a message on the cable, also behind a backlog", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", { bytesPerSecond: 1000 });
  const starts = [];
  t.onWrite = () => void starts.push(t.clock.now());
  output.send(sysexOf(1000));
  output.send([sysexOf(500), sysexOf(500), a], { gap: 50 });
  await output.drain();
  assertEquals(starts.slice(2), [1550, 2100]);
});

Deno.test("a gap counts from the end of a driver's slow write", async () => {
  const starts = [];
  const write = () => (starts.push(t.clock.now()), t.midi.scheduler.sleep(30));
  await using t = openDevice({ openOutput: () => ({ write, close() {} }) });
  const output = await t.midi.openOutput("synth");
  output.send([a, b], { gap: 50 });
  await output.drain();
  assertEquals(starts, [0, 80]);
});

Deno.test("notes go out during the gaps, and later SysEx and programs wait their turn", async () => {
  await using t = await openLoop();
  t.output.send([a, b], { gap: 100 });
  t.output.send([c, programChange(1, 5)]);
  t.output.playNote(on, { at: 20, duration: 30 });
  await t.output.drain();
  assertEquals(timed(t.events), [
    ...[[0, a], [20, on], [50, end], [100, b]],
    ...[[200, c], [200, programChange(1, 5)]],
  ]);
});

Deno.test("messages with a gap keep their order, whatever their type", async () => {
  await using t = await openLoop();
  const sent = [on, tactus.timingClock(), end];
  t.output.send(on);
  t.output.send(sent, { at: 10, gap: 10 });
  await t.output.drain();
  assertEquals(timed(t.events), [[0, on], ...sent.map((each, index) => [10 + 10 * index, each])]);
});

Deno.test("a note's end does not pass a start that waits for a gap", async () => {
  await using t = await openLoop();
  const [second, secondEnd] = [noteOn(1, 64, 100), noteOn(1, 64, 0)];
  t.output.send([on, second], { gap: 20 });
  t.output.send([end, secondEnd]);
  await t.output.drain();
  t.output.send([a, b], { gap: 20 });
  t.output.send(on);
  await t.output.drain();
  assertEquals(timed(t.events), [
    ...[[0, on], [20, second], [40, end], [40, secondEnd]],
    ...[[40, a], [40, on], [60, b]],
  ]);
});

Deno.test("cancel and clear stop messages with a gap, and leave no wait", async () => {
  await using t = await openLoop();
  const task = t.output.send([a, b, c], { gap: 100 });
  await t.clock.advance(150);
  assertEquals([task.cancel(), task.cancel()], [true, false]);
  await t.output.drain();
  t.output.send([a, b], { gap: 100 });
  t.output.clear();
  t.output.send(c);
  await t.output.drain();
  assertEquals(timed(t.events), [[0, a], [100, b], [150, c]]);
  for (const gap of [-1, NaN, Infinity]) {
    assertThrows(() => t.output.send(a, { gap }), RangeError, "gap");
  }
});

Deno.test("send takes the bytes of whole messages, and nothing less", async () => {
  await using t = await openLoop();
  const wrong = [
    [0x90, 60],
    [60, 100],
    [0x90, 60, 100, 0xf0, 1],
    [0x90, 60, 128],
    [0xf4],
  ];
  for (const bytes of wrong) {
    assertThrows(() => t.output.send(Uint8Array.from(bytes)), RangeError, "Cannot send");
  }
  assertThrows(
    () => t.output.send([0x90, 60, 100]),
    TypeError,
    "send(Uint8Array.of(0x90, 60, 100))",
  );
  assertThrows(() => t.output.send([on, 0xf8]), TypeError, "no MIDI message");
  t.output.send(Uint8Array.of(0x90, 60, 100));
  t.output.send(Uint8Array.of(0xf0, 1, 0xf7, 0xf0, 2, 0xf7), { gap: 5 });
  await t.output.close();
  assertEquals(timed(t.events), [[0, on], [0, a], [5, b], [5, end]]);
});

Deno.test("playNote plays a chord whole or not at all, and cancels it as one", async () => {
  await using t = await openLoop();
  const chord = [on, noteOn(1, 64, 100)];
  const ends = [end, noteOn(1, 64, 0)];
  assertThrows(() => t.output.playNote([on, end], { duration: 1 }), TypeError, "velocity");
  assertThrows(() => t.output.playNote(chord), TypeError, "duration");
  t.output.playNote(chord, { at: 10, duration: 20 });
  const second = t.output.playNote(chord, { at: 50, duration: 1000 });
  await t.clock.advance(60);
  assert(second.cancel());
  await t.output.drain();
  assertEquals(t.heard(), [...chord, ...ends, ...chord, ...ends.toReversed()]);
  assertEquals(t.events.map(({ time }) => time), [10, 10, 30, 30, 50, 50, 60, 60]);
});

Deno.test("a half pedal is lifted too", async () => {
  await using t = await openLoop();
  t.output.send(controlChange(1, 64, 1));
  await t.output.close();
  assertEquals(t.heard(), [controlChange(1, 64, 1), controlChange(1, 64, 0)]);
});

Deno.test("with endNotes false, lamps stay lit through clear, a replug and close", async () => {
  await using t = await openLoop({ endNotes: false, reconnect: true });
  const lamps = [on, controlChange(1, 64, 127)];
  t.output.send(lamps);
  t.output.playNote(noteOn(1, 1, 5), { duration: 1000 });
  t.output.clear();
  t.midi.unplug("synth");
  t.midi.plug("synth");
  await t.clock.advance(10);
  await t.output.close();
  assertEquals(t.heard(), [...lamps, noteOn(1, 1, 5), noteOn(1, 1, 0)]);
});

Deno.test("with endNotes false, a panic still ends everything", async () => {
  await using t = await openLoop({ endNotes: false });
  t.output.send(on);
  t.output.clear();
  t.output.panic();
  await t.output.drain();
  assertEquals([t.heard().slice(0, 2), t.events.length], [[on, end], 66]);
  await assertRejects(() => t.midi.openOutput("synth", { endNotes: 0 }), TypeError, "endNotes");
});

Deno.test("an entry of a list opens that port, and never another", async () => {
  await using t = await openLoop();
  for (const name of ["pad", "pad 2"]) t.midi.plug(name);
  const [input, output] = [(await t.midi.listInputs())[1], (await t.midi.listOutputs())[1]];
  const ports = [await t.midi.openInput(input), await t.midi.openOutput(output)];
  assertEquals(ports.map(({ name }) => name), ["pad", "pad"]);
  for (const port of ports) await port.close();
  await assertRejects(() => t.midi.openOutput(input), TypeError, "listOutputs()");
  await assertRejects(() => t.midi.openOutput(undefined), TypeError, "must be text");
  t.midi.unplug("pad");
  await assertRejects(() => t.midi.openOutput(output), Error, "no port matches");
});
