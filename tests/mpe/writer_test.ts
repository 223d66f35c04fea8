import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as midi from "@tactus/midi";
import { controls } from "../state/support.ts";
import { holds } from "../support/property.ts";
import { rig } from "../transport/support.ts";

const { MpeReader, MpeWriter } = midi;

/** A writer whose configuration has been sent and forgotten. */
async function writing(options) {
  const r = await rig();
  const writer = new MpeWriter(r.output, options);
  await r.clock.advance(0);
  const configuration = r.heard.splice(0).map(({ message }) => message);
  async function channels() {
    await r.clock.advance(1000);
    return r.heard.splice(0).filter(({ message }) => midi.isNoteStart(message))
      .map(({ message }) => message.channel);
  }
  return { ...r, writer, configuration, channels };
}

Deno.test("a writer configures its zone, and then gives each member the bend range", async () => {
  await using r = await writing({ zone: "upper", members: 2, bendRange: 24 });
  assertEquals(r.configuration, [
    ...controls("101=0 100=6 6=2 101=127 100=127", 16),
    ...[15, 14].flatMap((channel) => controls("101=0 100=0 6=24 38=0 101=127 100=127", channel)),
  ]);
});

Deno.test("a note's expression goes before its start, and later only what changed", async () => {
  await using r = await writing();
  const note = r.writer.noteStart({ pitch: 60.25, velocity: 0 });
  r.writer.noteChange({ ...note, pressure: 1 }, { at: 10 });
  r.writer.noteChange({ id: note.id, pitch: 12 }, { at: 20 });
  assert(r.writer.noteEnd(note, { at: 5, releaseVelocity: 1 }));
  assertEquals([r.writer.noteEnd(note), r.writer.noteChange(note)], [false, false]);
  await r.expect(
    100,
    ...["0 pitchBend 2 43", "0 controlChange 2 74 64", "0 channelPressure 2 0", "0 noteOn 2 60 1"],
    ...["10 channelPressure 2 127", "20 pitchBend 2 -8192", "20 noteOff 2 60 127"],
  );
});

Deno.test("a note that ends as it starts is not left on", async () => {
  await using r = await writing();
  r.writer.noteEnd(r.writer.noteStart({ key: 60 }, { at: 50 }));
  await r.clock.advance(100);
  assertEquals(r.heard.slice(-2).map(({ message }) => message.type), ["noteOn", "noteOff"]);
});

Deno.test("a key returns to its channel, and others take the one longest free", async () => {
  await using r = await writing({ members: 3 });
  const notes = [60, 62, 64].map((key) => r.writer.noteStart({ key }));
  [2, 0, 1].forEach((index, order) => r.writer.noteEnd(notes[index], { at: order }));
  assertEquals(await r.channels(), [2, 3, 4]);
  for (const key of [62, 70, 71]) r.writer.noteStart({ key });
  assertEquals(await r.channels(), [3, 4, 2]);
});

Deno.test("a channel stays busy until a note's scheduled end", async () => {
  await using r = await writing({ members: 2 });
  for (const [at, end] of [[0, 500], [100, 200], [300, 400], [600, 700]]) {
    r.writer.noteEnd(r.writer.noteStart({ key: at / 10 }, { at }), { at: end });
  }
  assertEquals(await r.channels(), [2, 3, 3, 3]);
});

Deno.test("busy channels are shared, and a key is replaced only if all have it", async () => {
  await using r = await writing({ members: 2 });
  const notes = [60, 62, 60, 60].map((key) => r.writer.noteStart({ key }));
  assertEquals(await r.channels(), [2, 3, 3, 2]);
  assertEquals(notes.map((note) => r.writer.noteEnd(note)), [false, true, true, true]);
});

Deno.test("closing ends the notes, and a cleared output frees the channels", async () => {
  await using r = await writing({ members: 2 });
  const cleared = r.writer.noteStart({ key: 60 });
  r.output.clear();
  assertEquals(r.writer.noteEnd(cleared), false);
  r.writer.noteStart({ key: 60 });
  assertEquals(await r.channels(), [2, 2]);
  r.writer.close();
  r.writer.close();
  await r.expect(10, "1000 noteOff 2 60");
  assertThrows(() => r.writer.noteStart({ key: 60 }), Error, "writer is closed");
});

Deno.test("a synthesizer that comes back is configured again", async () => {
  const clock = new midi.VirtualClock();
  await using system = await midi.openLoopback({ clock });
  const first = await system.createInput("synth");
  using _writer = new MpeWriter(await system.openOutput("synth", { reconnect: true }));
  await clock.advance(10);
  await first.close();
  await clock.advance(10);
  using reader = new MpeReader(await system.createInput("synth"));
  await clock.advance(2000);
  assertEquals(reader.zones.map(({ members }) => members), [15]);
});

Deno.test("a bad note throws, and sends nothing", async () => {
  await using r = await writing();
  const { writer } = r;
  const note = writer.noteStart({ key: 60 });
  await r.channels();
  const calls = [
    [() => writer.noteStart(60), RangeError, "must be an object"],
    [() => writer.noteStart({}), TypeError, "key or pitch"],
    [() => writer.noteStart({ key: 60.5 }), RangeError, "key must be a whole number"],
    [() => writer.noteStart({ key: 60, velocity: 100 }), RangeError, "velocity must be 0 to 1"],
    [() => writer.noteStart({ key: 60, timber: 1 }), TypeError, '"timber"'],
    [() => writer.noteStart(note), RangeError, "has not ended"],
    [() => writer.noteChange({ ...note, pitch: 109 }), RangeError, "48 semitones from key 60"],
    [() => writer.noteChange({ ...note, pressure: NaN }), RangeError, "pressure"],
    [() => writer.noteEnd({ key: 60 }), TypeError, "id"],
    [() => writer.noteEnd(note, { time: 5 }), TypeError, 'no option "time"'],
  ];
  for (const [call, kind, text] of calls) assertThrows(call, kind, text);
  await r.expect(10);
});

Deno.test("a reader hears what a writer plays", () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  const zone = fc.record({
    zone: fc.constantFrom("lower", "upper"),
    members: fc.integer({ min: 1, max: 15 }),
    bendRange: fc.integer({ min: 1, max: 96 }),
  });
  const step = fc.record({
    action: fc.constantFrom("start", "start", "change", "change", "end"),
    pick: fc.nat(14),
    key: fc.oneof(fc.nat(127), fc.constant(60)),
    bend: fc.integer({ min: -1000, max: 1000 }),
    pressure: share,
    timbre: share,
    velocity: share,
  });
  const steps = fc.array(step, { maxLength: 50, size: "max" });
  return holds(fc.asyncProperty(zone, steps, async (zone, steps) => {
    await using r = await rig();
    using reader = new MpeReader(r.input);
    const writer = new MpeWriter(r.output, zone);
    const playing = [];
    const ids = new Map();
    reader.on("noteStart", ({ note }) => ids.set(playing.at(-1).id, note.id));
    for (const { action, pick, key, bend, velocity, ...expression } of steps) {
      const index = pick % playing.length;
      const offset = bend / 1000 * zone.bendRange;
      if (action === "start" && playing.length < zone.members) {
        playing.push(writer.noteStart({ key, pitch: key + offset, velocity, ...expression }));
      } else if (action === "change" && playing.length > 0) {
        playing[index] = { ...playing[index], pitch: playing[index].key + offset, ...expression };
        assert(writer.noteChange(playing[index]));
      } else if (playing.length > 0) assert(writer.noteEnd(playing.splice(index, 1)[0]));
      await r.clock.advance(1);
      const identity = ({ id, key }) => [id, key];
      assertEquals(reader.notes.map(identity), playing.map(({ id, key }) => [ids.get(id), key]));
      reader.notes.forEach((heard, index) => {
        const played = playing[index];
        assertAlmostEquals(heard.pitch, played.pitch, zone.bendRange / 16380);
        assertAlmostEquals(heard.pressure, played.pressure, 0.501 / 127);
        assertAlmostEquals(heard.timbre, played.timbre, 0.501 / 127);
        assertAlmostEquals(heard.velocity, Math.max(played.velocity, 1 / 127), 0.501 / 127);
      });
    }
    writer.close();
    await r.clock.advance(1);
    assertEquals(reader.notes, []);
  }));
});

Deno.test("notes whose ends are scheduled are shared out evenly too", async () => {
  await using r = await writing({ members: 2 });
  for (let key = 60; key < 66; key++) r.writer.noteEnd(r.writer.noteStart({ key }), { at: 100 });
  assertEquals(await r.channels(), [2, 3, 2, 3, 2, 3]);
});

Deno.test("the scheduled end of a note never cuts a later note of its key short", async () => {
  await using r = await writing({ members: 1 });
  for (const [key, at, end] of [[60, 0, 100], [62, 10, 20], [60, 50, 200], [60, 200, 300]]) {
    r.writer.noteEnd(r.writer.noteStart({ key }, { at }), { at: end });
  }
  await r.clock.advance(1000);
  assertEquals(
    r.heard.filter(({ message }) => message.note === 60)
      .map(({ time, message }) => `${time} ${message.type}`),
    ["0 noteOn", "50 noteOff", "50 noteOn", "200 noteOff", "200 noteOn", "300 noteOff"],
  );
});

Deno.test("a key may be a name, and a new id is never one that the caller chose", async () => {
  await using r = await writing();
  const { id, key, pitch } = r.writer.noteStart({ key: "C4" });
  assertEquals([key, pitch], [60, 60]);
  r.writer.noteStart({ key: 62, id: id + 1 });
  assertEquals(r.writer.noteStart({ key: 64 }).id, id + 2);
  assertThrows(() => r.writer.noteStart({ key: "H4" }), TypeError, "or a name");
});
