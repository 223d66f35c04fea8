// A player with several outputs.
import { assertEquals, assertThrows } from "@std/assert";
import { controlChange, MidiSystem, Player, VirtualClock } from "@tactus/midi";
import { endAt, readSong, rig, song, stateOf } from "./support.ts";

const port = (number, tick = 0) => ({ tick, message: { type: "midiPort", port: number } });

/** A rig with a second instrument, whose messages go to `second` as lines. */
async function twoSynths(options = {}) {
  const r = await rig();
  const second = [];
  const events = [];
  (await r.midi.createInput("other")).on("message", (event) => {
    const { type, note, program, value } = event.message;
    second.push(`${event.time} ${type} ${note ?? program ?? value ?? ""}`.trim());
    events.push(event);
  });
  const other = await r.midi.openOutput("other", options);
  return Object.assign(r, { second, events, other, outputs: [r.output, other] });
}

Deno.test("each instrument gets only the tracks of its port, also after a seek", async () => {
  for (const position of [0, 5]) {
    await using r = await twoSynths();
    using player = new Player(readSong("files/multi_port.mid"), r.outputs);
    player.seek(position);
    player.play();
    await r.clock.advance(100);
    const seen = [r.heard, r.events].map(stateOf).map((state) => {
      const { program, controllers, notes } = state.channel(1);
      return [program, controllers.get(7), notes.map(({ note }) => note)];
    });
    assertEquals(seen, [[0, 100, [60]], [56, 32, [67]]]);
  }
});

Deno.test("one output takes all ports, and so does one that is given twice", async () => {
  const file = song([port(0), "0 programChange 1 1"], [port(1), "0 programChange 1 2", endAt(99)]);
  for (const isArray of [false, true]) {
    await using r = await rig();
    using player = new Player(file, isArray ? [r.output, r.output] : r.output);
    player.seek(50);
    player.play();
    await r.expect(100, "0 programChange 1 2");
  }
});

Deno.test("a track may change ports, and a note ends where it began", async () => {
  await using r = await twoSynths();
  const track = ["0 noteOn 1 60", port(1), port(0, 10), "20 noteOn 1 62", "30 noteOff 1 60"];
  using player = new Player(song(track), r.outputs);
  player.play();
  await r.expect(100, "20 noteOn 1 62", "30 noteOff 1 62");
  assertEquals(r.second, ["0 noteOn 60", "30 noteOff 60"]);
});

Deno.test("a mute lifts the pedal of its own port only", async () => {
  await using r = await twoSynths();
  const part = ["0 controlChange 1 64 127", "0 noteOn 1 60", endAt(900)];
  using player = new Player(song(part, [port(1), ...part]), r.outputs);
  player.play();
  await r.expect(10, ...part.slice(0, 2));
  player.mute({ track: 1 });
  await r.expect(10);
  assertEquals(r.second.slice(2), ["10 noteOff 60", "10 controlChange 0", "10 controlChange 127"]);
});

Deno.test("an output that is behind neither holds up nor repeats the notes of another", async () => {
  await using r = await twoSynths({ bytesPerSecond: 300 });
  const notes = ["100 noteOn 1 60", "150 noteOff 1 60", "400 noteOn 1 61"];
  const flood = Array(200).fill({ tick: 0, message: controlChange(1, 1, 1) });
  using player = new Player(song([...notes, endAt(9000)], [port(1), ...flood]), r.outputs);
  player.play();
  await r.expect(200, ...notes.slice(0, 2));
  player.speed = 2;
  await r.expect(3000, "300 noteOn 1 61");
  assertEquals(r.second.length, 200);
});

Deno.test("a reset holds up the song once, for all ports together", async () => {
  await using r = await twoSynths();
  const part = ["0 sysex 7E 7F 09 01", "10 programChange 1 9", "100 noteOn 1 60", endAt(900)];
  using player = new Player(song(part, [port(1), ...part]), r.outputs);
  player.seek(100);
  player.play();
  await r.expect(100, part[0], "50 programChange 1 9", "50 noteOn 1 60");
  assertEquals(r.second, ["0 sysex", "50 programChange 9", "50 noteOn 60"]);
});

Deno.test("a reconnection concerns one port, and a clear or a close all of them", async () => {
  await using r = await twoSynths({ reconnect: true });
  r.other.on("reconnect", () => {});
  const file = song(["0 noteOn 1 60"], [port(1), "0 programChange 1 9", endAt(9000)]);
  using player = new Player(file, r.outputs);
  player.play();
  await r.expect(100, "0 noteOn 1 60");
  r.midi.unplug("other");
  await r.expect(100);
  r.midi.plug("other");
  await r.expect(100);
  assertEquals(r.second, ["0 programChange 9", "200 programChange 9"]);
  r.other.clear();
  await r.expect(100, "300 noteOff 1 60");
  await r.other.close();
  assertEquals(player.state, "closed");
});

Deno.test("a clear of one output ends a note that another's backend has taken early", async () => {
  const clock = new VirtualClock();
  const bytes = [];
  const write = (more) => void bytes.push(...more);
  await using midi = new MidiSystem({
    aheadMs: 50,
    listPorts: () => ["a", "b"].map((name) => ({ name, direction: "output" })),
    openOutput: () => ({ write, writeAt: write, close() {} }),
  }, { clock });
  const outputs = [await midi.openOutput("a"), await midi.openOutput("b")];
  using player = new Player(song([port(1), "100 noteOn 1 60", endAt(900)]), outputs);
  player.play();
  await clock.advance(80);
  outputs[0].clear();
  await clock.advance(100);
  assertEquals(bytes, [0x90, 60, 64, 0x80, 60, 64]);
});

Deno.test("outputs that do not fit the song are refused", async () => {
  await using r = await rig();
  await using elsewhere = await rig();
  const file = song([port(7)], [port(1), "0 noteOn 1 60"]);
  assertThrows(() => new Player(file, [r.output]), RangeError, "track 1 is for port 1");
  assertThrows(() => new Player(file, []), RangeError, "1 to 256 outputs: received 0");
  assertThrows(() => new Player(file, [r.output, r.input]), TypeError, "received an input");
  assertThrows(() => new Player(file, [r.output, elsewhere.output]), TypeError, "different clocks");
});
