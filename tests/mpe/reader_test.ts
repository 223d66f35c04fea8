import { assertEquals, assertThrows } from "@std/assert";
import * as midi from "@tactus/midi";
import { controls } from "../state/support.ts";

const { channelPressure, MpeReader, noteOff, noteOn, pitchBend, polyPressure } = midi;
const configure = (channel, members) => controls(`100=6 101=0 6=${members}`, channel);
const range = (channel, semitones) => controls(`101=0 100=0 6=${semitones}`, channel);

/** `play` gives the events of some messages, as "type key pitch pressure timbre". */
async function reading(options) {
  const clock = new midi.VirtualClock();
  const system = await midi.openLoopback({ clock });
  const errors = [];
  system.on("error", ({ error }) => errors.push(error));
  system.plug("keys");
  const input = await system.openInput("keys", { reconnect: true });
  const reader = new MpeReader(input, options);
  const events = [];
  for (const type of ["Start", "Change", "End"]) {
    reader.on(`note${type}`, (event) => events.push({ type: type.toLowerCase(), ...event }));
  }
  async function eventsOf(...messages) {
    for (const message of messages.flat()) system.inject("keys", midi.encode(message));
    await clock.advance(10);
    return events.splice(0);
  }
  const play = async (...messages) =>
    (await eventsOf(...messages)).map(({ type, note: { key, pitch, pressure, timbre } }) =>
      [type, key, pitch, Math.round(127 * pressure), Math.round(127 * timbre)].join(" ")
    );
  async function dispose() {
    await system.close();
    assertEquals(errors, []);
  }
  return { system, input, reader, eventsOf, play, [Symbol.asyncDispose]: dispose };
}

Deno.test("a note starts with what its channel was sent, and moves alone", async () => {
  await using r = await reading();
  const before = [pitchBend(2, -1024), channelPressure(2, 9), ...controls("74=30", 2)];
  assertEquals(await r.play(configure(1, 15), before, noteOn(2, 60), noteOn(3, 64)), [
    "start 60 54 9 30",
    "start 64 64 0 64",
  ]);
  assertEquals(await r.play(pitchBend(3, 8191), pitchBend(3, 8191), polyPressure(3, 64, 5)), [
    "change 64 112 0 64",
  ]);
});

Deno.test("events carry the note, its time and zone, and the release velocity", async () => {
  await using r = await reading({ zone: "upper", members: 3 });
  const [start, end] = await r.eventsOf(noteOn(15, 60, 127), noteOff(15, 60, 0));
  const note = {
    id: start.note.id,
    key: 60,
    pitch: 60,
    pressure: 0,
    timbre: 64 / 127,
    velocity: 1,
  };
  assertEquals(start, { type: "start", note, time: 0, zone: "upper" });
  assertEquals(end, { type: "end", note, time: 0, zone: "upper", releaseVelocity: 0 });
  const [, next] = await r.eventsOf(noteOn(15, 60), noteOn(15, 60, 0));
  assertEquals([next.note.id > note.id, next.time, next.releaseVelocity], [true, 10, 64 / 127]);
});

Deno.test("master and member values combine, within their own zone", async () => {
  await using r = await reading();
  await r.play(configure(1, 7), configure(16, 7), range(5, 24), range(1, 12));
  await r.play(noteOn(2, 60), noteOn(9, 70), pitchBend(2, -4096), channelPressure(2, 100));
  const master = [pitchBend(1, 8191), channelPressure(1, 20), ...controls("74=0")];
  assertEquals(await r.play(master, channelPressure(1, 90), controls("74=100", 2)), [
    ...["change 60 60 100 64", "change 60 60 120 64", "change 60 60 120 0"],
    ...["change 60 60 127 0", "change 60 60 127 36"],
  ]);
  assertEquals(await r.play(pitchBend(16, -8192), range(16, 5)), [
    "change 70 68 0 64",
    "change 70 65 0 64",
  ]);
  assertEquals(r.reader.zones.map(({ bendRange }) => bendRange), [24, 48]);
});

Deno.test("a note on the master sounds, and takes the master's values once", async () => {
  await using r = await reading({ zone: "lower" });
  assertEquals(await r.play(pitchBend(1, 8191), noteOn(1, 60), polyPressure(1, 60, 7)), [
    "start 60 62 0 64",
    "change 60 62 7 64",
  ]);
});

Deno.test("the master's pedal holds a note, which then follows only the master", async () => {
  await using r = await reading({ zone: "lower" });
  await r.play(controls("64=127"), noteOn(2, 60), noteOff(2, 60));
  assertEquals(await r.play(pitchBend(2, -8192), noteOn(2, 72), pitchBend(1, 8191)), [
    ...["start 72 24 0 64", "change 60 62 0 64", "change 72 26 0 64"],
  ]);
  assertEquals(await r.play(controls("64=0")), ["end 60 62 0 64"]);
  assertEquals(await r.play(controls("64=127", 2), noteOff(2, 72)), ["end 72 26 0 64"]);
});

Deno.test("sostenuto holds only the keys that were down", async () => {
  await using r = await reading({ zone: "lower" });
  await r.play(noteOn(2, 60), controls("66=100"), noteOn(3, 62), controls("66=127"));
  assertEquals(await r.play(noteOff(2, 60), noteOff(3, 62)), ["end 62 62 0 64"]);
  assertEquals(await r.play(controls("66=0")), ["end 60 60 0 64"]);
});

Deno.test("notes that share a channel bend together, and a key struck again ends", async () => {
  await using r = await reading({ members: 1, bendRange: 12 });
  await r.play(noteOn(2, 60), noteOn(2, 64));
  assertEquals(await r.play(pitchBend(2, 8191), noteOn(2, 60)), [
    ...["change 60 72 0 64", "change 64 76 0 64", "end 60 72 0 64", "start 60 72 0 64"],
  ]);
});

Deno.test("mode messages on the master act on its zone", async () => {
  await using r = await reading({ zone: "lower" });
  await r.play(noteOn(2, 60), pitchBend(2, 8191), noteOn(3, 62));
  assertEquals(await r.play(controls("121=0")), ["change 60 60 0 64"]);
  assertEquals(await r.play(controls("123=0", 3)), ["end 62 62 0 64"]);
  assertEquals(await r.play(controls("64=127 123=0")), []);
  assertEquals(await r.play(controls("120=0")), ["end 60 60 0 64"]);
});

Deno.test("without zones every channel is read; with one, only its own", async () => {
  await using r = await reading();
  assertEquals(await r.play(pitchBend(9, 8191), noteOn(9, 60)), ["start 60 62 0 64"]);
  assertEquals(await r.play(configure(1, 3), noteOn(9, 61), noteOff(9, 60)), ["end 60 62 0 64"]);
  await r.play(noteOn(2, 40), noteOn(4, 50));
  assertEquals(await r.play(configure(1, 2)), ["end 50 50 0 64"]);
});

Deno.test("a reset ends the notes, and returns to the zone that was given", async () => {
  for (const reset of [midi.systemReset(), midi.sysex([0x7e, 0x7f, 9, 1])]) {
    await using r = await reading({ members: 4 });
    await r.play(configure(1, 9), noteOn(2, 60));
    assertEquals(await r.play(reset), ["end 60 60 0 64"]);
    assertEquals(r.reader.zones.map(({ members }) => members), [4]);
  }
});

Deno.test("the notes of a controller that goes are ended, even under the pedal", async () => {
  await using r = await reading({ zone: "lower" });
  await r.play(controls("64=127"), noteOn(2, 60));
  r.system.unplug("keys");
  assertEquals([await r.play(), r.reader.notes], [["end 60 60 0 64"], []]);
});

Deno.test("a listener sees the finished change, and closing ends each note once", async () => {
  await using r = await reading({ zone: "lower" });
  await r.play(noteOn(2, 60), noteOn(3, 62));
  let pitches;
  r.reader.on("noteChange", () => {
    pitches ??= r.reader.notes.map(({ pitch }) => pitch);
    r.reader.close();
  });
  assertEquals(await r.play(pitchBend(1, 8191), noteOn(4, 70)), [
    ...["change 60 62 0 64", "change 62 64 0 64", "end 60 62 0 64", "end 62 64 0 64"],
  ]);
  assertEquals(pitches, [62, 64]);
  assertThrows(() => r.reader.on("noteEnd", () => {}), Error, "reader is closed");
});

Deno.test("bad options throw", async () => {
  await using r = await reading();
  assertThrows(() => new MpeReader(r.input, { zone: "left" }), TypeError, '"lower" or "upper"');
  assertThrows(() => new MpeReader(r.input, { members: 16 }), RangeError, "members");
  assertThrows(() => new MpeReader(r.input, { bendRange: 97 }), RangeError, "bendRange");
  assertThrows(() => new MpeReader(r.input, { channels: 3 }), TypeError, 'no option "channels"');
  assertThrows(() => new MpeReader({}), TypeError, "needs an open input");
});

Deno.test("when one listener closes the reader, the next hears each start and end", async () => {
  for (const closeAt of ["noteStart", "noteEnd"]) {
    await using r = await reading({ zone: "lower" });
    await r.play(noteOn(2, 60));
    const heard = [];
    r.reader.on(closeAt, () => r.reader.close());
    r.reader.on("noteStart", ({ note }) => heard.push(`start ${note.key}`));
    r.reader.on("noteEnd", ({ note }) => heard.push(`end ${note.key}`));
    await r.play(noteOn(3, 62), noteOff(2, 60), noteOn(4, 64));
    assertEquals(heard, ["start 62", "end 60", "end 62"]);
  }
});
