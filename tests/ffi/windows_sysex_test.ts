import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { DIN_BYTES_PER_SECOND, MidiError, noteOn, programChange, sysex } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";
import { withStandIn } from "./stand_in.ts";

/** A DIN cable takes over five minutes for it, so it is under way for as long as a test runs. */
const ENDLESS = sysexOf(1_000_000);
const isSilence = ({ message }) => message.controller === 120;

for (const [driver, finishesLater] of [["blocks", false], ["finishes later", true]]) {
  const check = (name, fn) =>
    withStandIn(`${name}, on a driver that ${driver}`, (t) => {
      t.rate(DIN_BYTES_PER_SECOND, finishesLater);
      return fn(t);
    });

  check("a dump holds up no other port, and a panic cuts it short", async ({ midi, loop }) => {
    const [slow, other] = [await loop("Loop A"), await loop("Loop B")];
    const problems = collect(slow.input, "problem");
    slow.output.send([noteOn(1, 60, 1), ENDLESS]);
    other.output.playNote(noteOn(1, 62, 1), { at: midi.clock.now() + 100, duration: 100 });
    await other.output.drain();
    await until(() => other.events.length === 2);
    slow.output.panic();
    await slow.output.drain();
    await until(() => slow.events.filter(isSilence).length === 16);
    assertEquals(messagesOf(slow.events).slice(0, 2), [noteOn(1, 60, 1), noteOn(1, 60, 0)]);
    // The receiver can tell that it got only a part.
    assertEquals(problems.length, 1);
    assert(slow.events.every(({ message }) => message.type !== "sysex"));
  });

  check("with no pace set, drain and gaps wait for the cable", async ({ midi, loop }) => {
    const { output, events } = await loop("Loop A");
    const sent = [sysexOf(1000), sysexOf(250), sysexOf(250)];
    const start = midi.clock.now();
    output.send(sent, { gap: 100 });
    await output.drain();
    // The stand-in rounds each piece's time down to a millisecond.
    assert(midi.clock.now() - start > 1500 / 3.125 + 200 - 10);
    output.send(numbered(100));
    await until(() => events.length === 103);
    assertEquals(messagesOf(events), [...sent, ...numbered(100)]);
  });

  check("a device that is unplugged in a dump is lost, and closed", async (t) => {
    const output = await t.midi.openOutput("Loop A");
    output.send(ENDLESS);
    const drained = assertRejects(() => output.drain(), MidiError, "Lost output");
    await t.midi.scheduler.sleep(100);
    t.plug("Loop B");
    await drained;
  });
}

withStandIn("outputs on one port keep out of each other's SysEx", async (t) => {
  t.rate(20_000);
  const { input, output, events } = await t.loop("Loop A");
  const problems = collect(input, "problem");
  await using other = await openMidi();
  const outputs = [output, await t.midi.openOutput("Loop A"), await other.openOutput("Loop A")];
  const sent = outputs.map((_, sender) =>
    Array.from(
      { length: 40 },
      (_, at) =>
        at % 8 === 0 ? sysex(new Uint8Array(700 + at).fill(sender)) : programChange(sender + 1, at),
    )
  );
  const start = t.midi.clock.now() + 50;
  outputs.forEach((output, sender) => {
    sent[sender].forEach((message, at) => output.send(message, { at: start + at * 7 }));
  });
  await until(() => events.length === 120 || problems.length > 0);
  const bySender = Object.groupBy(messagesOf(events), (m) => m.data?.[0] ?? m.channel - 1);
  assertEquals([Object.values(bySender), problems], [sent, []]);
});

withStandIn("a clock passes another output's dump, and notes wait for its end", async (t) => {
  t.rate(DIN_BYTES_PER_SECOND);
  const { output: dumper, events } = await t.loop("Loop A");
  const player = await t.midi.openOutput("Loop A");
  dumper.send(ENDLESS);
  await t.midi.scheduler.sleep(300);
  player.send([{ type: "timingClock" }, programChange(1, 1)]);
  await until(() => events.length === 1);
  await t.midi.scheduler.sleep(200);
  assertEquals(messagesOf(events), [{ type: "timingClock" }]);
  dumper.clear();
  await until(() => events.at(-1).message.program === 1);
});

withStandIn("the longest SysEx goes out and comes in whole", async ({ loop }) => {
  const { output, events } = await loop("Loop A", { bytesPerSecond: Infinity });
  const longest = sysexOf(2 ** 20 + 2);
  output.send(longest);
  await output.drain();
  await until(() => events.length === 1);
  assert(events[0].message.data.length === 2 ** 20);
  assert(events[0].message.data.every((byte, at) => byte === longest.data[at]));
});

withStandIn("a driver that never takes a SysEx loses its port, and no other", async (t) => {
  const stuck = await t.midi.openOutput("Loop A");
  const { output, events } = await t.loop("Loop B");
  t.trouble("midiOutLongMsg", { result: 67, count: 2 ** 30 });
  stuck.send(sysexOf(10));
  await assertRejects(() => stuck.drain(), MidiError, "the driver does not answer");
  output.send(programChange(1, 1));
  await until(() => events.length === 1);
});

withStandIn("a thousand short SysEx wait for an input's thread that is held up", async (t) => {
  const { output, events } = await t.loop("Loop A");
  const sent = Array.from({ length: 1000 }, (_, at) => sysex([at >> 7, at & 127]));
  t.trouble("midiInAddBuffer", { ms: 500 });
  output.send(sent);
  await until(() => events.length === sent.length, () => `${events.length}`);
  assertEquals(messagesOf(events), sent);
});

withStandIn("SysEx that finds no buffer is reported, once, and the input goes on", async (t) => {
  const { output, events } = await t.loop("Loop A", { bytesPerSecond: Infinity });
  t.trouble("midiInAddBuffer", { ms: 3000 });
  output.send([...Array(1100).fill(sysex([1])), programChange(1, 1)]);
  await until(() => events.at(-1)?.message.program === 1);
  assertEquals(events.length, 1024 + 1);
  output.send(sysex([2]));
  await until(() => events.at(-1).message.data?.[0] === 2);
  const errors = t.errors.splice(0).map(({ error }) => error);
  assertEquals(errors.map(({ code }) => code), ["messagesDropped"]);
  assertStringIncludes(errors[0].message, "SysEx may be missing");
});
