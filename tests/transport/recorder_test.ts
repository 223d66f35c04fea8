import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as midi from "@tactus/midi";
import { noteOn, parseMidiFile, Recorder, timeline, writeMidiFile } from "@tactus/midi";
import { endAt, rig, song } from "./support.ts";

const IN_MS = { division: 500 };
const play = (r, ...lines) =>
  song(lines).tracks[0].forEach(({ tick, message }) => r.output.send(message, { at: tick }));
const assertTake = (file, ...lines) =>
  assertEquals(file, {
    ...song([{ tick: 0, message: midi.tempoFromBpm(120) }, ...lines]),
    format: 0,
  });

Deno.test("a recording holds what arrived, and ends held notes and pedals at the stop", async () => {
  await using r = await rig();
  await r.clock.advance(1000);
  using recorder = new Recorder(r.input, IN_MS);
  play(r, "1010 noteOn 1 60", "1020 controlChange 1 64 127", "1030 timingClock", "1040 sysex 01");
  play(r, "1050 noteOn 2 62", "1060 noteOn 2 62 0", "1200 noteOn 1 70");
  await r.clock.advance(100);
  assertEquals([recorder.isRecording, recorder.messageCount], [true, 5]);
  const file = await recorder.stop();
  await r.clock.advance(500);
  assertTake(
    file,
    ...["10 noteOn 1 60", "20 controlChange 1 64 127", "40 sysex 01", "50 noteOn 2 62"],
    ...["60 noteOn 2 62 0", "100 noteOff 1 60", "100 controlChange 1 64 0", endAt(100)],
  );
  assert(!recorder.isRecording && await recorder.stop() === file && await recorder.ended === file);
});

Deno.test("rounding does not add up over an hour, at any tempo", async () => {
  await using r = await rig();
  using recorder = new Recorder(r.input, { bpm: 133.3, division: 96 });
  for (let index = 0; index < 3000; index++) {
    r.output.send(noteOn(1, 60, 0), { at: index * 1200.7 });
  }
  await r.clock.advance(3_603_000);
  const events = timeline(parseMidiFile(writeMidiFile(await recorder.stop()))).slice(1, -1);
  assertEquals(events.length, 3000);
  const halfATick = 60_000 / 133.3 / 96 / 2;
  events.forEach(({ time }, index) => assertAlmostEquals(time, index * 1200.7, halfATick + 1e-3));
});

Deno.test("a recording can begin at the first message, and keep what a filter says", async () => {
  await using r = await rig();
  const filter = ({ type }) => type !== "programChange";
  using recorder = new Recorder(r.input, { ...IN_MS, start: "firstMessage", filter });
  using empty = new Recorder(r.input, { ...IN_MS, start: "firstMessage", filter: () => false });
  play(r, "100 programChange 1 1", "300 songStart", "350 songStop");
  await r.clock.advance(400);
  assertTake(await recorder.stop(), "0 songStart", "50 songStop", endAt(100));
  assertTake(await empty.stop(), endAt(0));
});

Deno.test("what has arrived by the stop is kept, though it was not delivered yet", async () => {
  await using r = await rig();
  using recorder = new Recorder(r.input, IN_MS);
  r.output.send(midi.programChange(1, 1));
  assertTake(await recorder.stop(), "0 programChange 1 1", endAt(0));

  using held = new Recorder(r.input, IN_MS);
  play(r, "10 programChange 1 2", "30 programChange 1 3");
  r.midi.scheduler.synchronize();
  await r.clock.advance(20);
  const stopped = held.stop();
  await r.clock.advance(20);
  r.midi.scheduler.unsynchronize();
  assertTake(await stopped, "10 programChange 1 2", endAt(20));
});

Deno.test("a device that is unplugged ends its notes and the recording", async () => {
  await using r = await rig();
  r.midi.plug("keys");
  const keys = await r.midi.openInput("keys");
  using recorder = new Recorder(keys, IN_MS);
  r.midi.inject("keys", [0x90, 60, 64]);
  await r.clock.advance(100);
  r.midi.unplug("keys");
  assertTake(await recorder.ended, "0 noteOn 1 60", "100 noteOff 1 60", endAt(100));
  assertEquals(r.errors.splice(0).length, 1);
});

Deno.test("a recording goes on when its device comes back, without the keys that were down", async () => {
  await using r = await rig();
  r.midi.plug("keys");
  using recorder = new Recorder(await r.midi.openInput("keys", { reconnect: true }), IN_MS);
  r.midi.inject("keys", [0x90, 60, 64]);
  await r.clock.advance(40);
  r.midi.unplug("keys");
  await r.clock.advance(60);
  r.midi.plug("keys");
  await r.clock.advance(100);
  r.midi.inject("keys", [0xc0, 1]);
  const lines = ["0 noteOn 1 60", "40 noteOff 1 60", "200 programChange 1 1"];
  assertTake(await recorder.stop(), ...lines, endAt(200));
});

Deno.test("a recording can always be written: after days of silence, and when it is full", async () => {
  await using r = await rig();
  using recorder = new Recorder(r.input);
  await r.clock.advance(4 * 86_400_000);
  const dump = midi.sysex(new Uint8Array(2 ** 20));
  const received = await r.midi.createOutput("dumps");
  using full = new Recorder(await r.midi.openInput("dumps"));
  assertEquals(
    new midi.TempoMap(parseMidiFile(writeMidiFile(await recorder.stop()))).duration,
    4 * 86_400_000,
  );
  while (full.isRecording) {
    received.send(dump);
    await r.clock.advance(1);
  }
  assertEquals([full.messageCount, r.errors.splice(0).map(({ name }) => name)], [63, [
    "RangeError",
  ]]);
  assert(writeMidiFile(await full.ended).length > 63 * 2 ** 20);
});

Deno.test("a recording that stops in the middle of a bend centres it", async () => {
  await using r = await rig();
  const recorder = new Recorder(r.input);
  r.midi.inject("synth", [0xe0, 0, 100, 0xe1, 0, 100, 0xe1, 0, 64]);
  await r.clock.advance(500);
  const [track] = (await recorder.stop()).tracks;
  const centre = { type: "pitchBend", channel: 1, value: 0 };
  assertEquals(track.slice(4, -1), [{ tick: 960, message: centre }]);
});

Deno.test("a filter that closes the input adds nothing to the finished file", async () => {
  await using r = await rig();
  const recorder = new Recorder(r.input, { filter: () => (r.input.close(), true) });
  r.output.on("disconnect", () => {});
  r.output.send(noteOn(1, 60));
  await r.clock.advance(10);
  const [track] = (await recorder.ended).tracks;
  assertEquals(track.map(({ message }) => message.type), ["tempo", "endOfTrack"]);
});

Deno.test("wrong options throw", async () => {
  await using r = await rig();
  assertThrows(() => new Recorder(r.output), TypeError, "open input: received an output");
  assertThrows(() => new Recorder(r.input, { bpm: 0 }), RangeError, "bpm must be 10 to 1000");
  assertThrows(() => new Recorder(r.input, { division: 1.5 }), RangeError, "division must be");
  assertThrows(() => new Recorder(r.input, { start: "soon" }), TypeError, "start must be");
});
