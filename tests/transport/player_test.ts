import { assert, assertEquals, assertThrows } from "@std/assert";
import { noteOn, Player, tempoFromBpm } from "@tactus/midi";
import { endAt, rig, song } from "./support.ts";

const MELODY = song([
  "0 noteOn 1 60",
  "400 noteOff 1 60",
  "500 noteOn 1 62",
  "2500 noteOff 1 62",
  endAt(3000),
]);
const meta = (tick, type, fields) => ({ tick, message: { type, ...fields } });

Deno.test("a song plays on time, through tempo changes, and ends with its last track", async () => {
  await using r = await rig();
  const slower = [{ tick: 500, message: tempoFromBpm(60) }];
  using player = new Player({ ...MELODY, tracks: [...MELODY.tracks, slower] }, r.output);
  assertEquals([player.state, player.position, player.duration], ["stopped", 0, 5500]);
  const { ended } = player;
  assert(player.play() === ended && player.play() === ended);
  await r.expect(5499, "0 noteOn 1 60", "400 noteOff 1 60", "500 noteOn 1 62", "4500 noteOff 1 62");
  assertEquals([player.state, player.position], ["playing", 5499]);
  await r.expect(1);
  assertEquals([player.state, player.position, await ended], ["stopped", 5500, true]);

  const again = player.play({ at: 6000 });
  await r.expect(499);
  assertEquals(player.position, 0);
  await r.expect(1, "6000 noteOn 1 60");
  player.stop();
  await r.expect(9000, "6000 noteOff 1 60");
  assertEquals([player.state, player.position, await again], ["stopped", 0, false]);
});

Deno.test("a pause acts at once, and playing on repeats and skips nothing", async () => {
  await using r = await rig();
  const file = song(["0 controlChange 1 64 127"], ...MELODY.tracks);
  using player = new Player(file, r.output);
  const ended = player.play();
  await r.clock.advance(500);
  r.heard.length = 0;
  player.pause();
  await r.expect(1000, "500 noteOff 1 62", "500 controlChange 1 64 0");
  assertEquals([player.state, player.position], ["paused", 500]);
  player.play();
  await r.expect(2500, "1500 controlChange 1 64 127", "4000 controlChange 1 64 0");
  assertEquals([player.state, await ended], ["stopped", true]);
});

Deno.test("a change of speed acts at once, and cuts no note", async () => {
  await using r = await rig();
  using player = new Player(MELODY, r.output, { speed: 0.5 });
  player.play();
  await r.expect(400, "0 noteOn 1 60");
  player.speed = 4;
  await r.expect(100, "450 noteOff 1 60", "475 noteOn 1 62");
  assertEquals([player.speed, player.position], [4, 600]);
});

Deno.test("the end of a song ends the notes that the file does not, once a key", async () => {
  await using r = await rig();
  using player = new Player(song(["0 noteOn 10 36", "10 noteOn 10 36", endAt(20)]), r.output);
  player.play();
  await r.expect(20, "0 noteOn 10 36", "10 noteOn 10 36", "20 noteOff 10 36");
  assertEquals(player.state, "stopped");
});

Deno.test("a loop repeats its range, and undoes what the range changed", async () => {
  await using r = await rig();
  const file = song([
    "100 noteOn 1 60",
    "150 pitchBend 1 99",
    "200 noteOn 1 70",
    "300 noteOff 1 60",
  ]);
  using player = new Player(file, r.output, { loop: { start: 100, end: 200 } });
  player.play();
  const lap = (at) => [`${at} noteOn 1 60`, `${at + 50} pitchBend 1 99`];
  const back = (at) => [`${at} noteOff 1 60`, `${at} pitchBend 1 0`];
  await r.expect(360, ...lap(100), ...back(200), ...lap(200), ...back(300), ...lap(300));
  assertEquals(player.position, 160);
  player.loop = false;
  await r.expect(140, "400 noteOn 1 70", "500 noteOff 1 60", "500 noteOff 1 70");
  assertEquals(player.state, "stopped");
});

Deno.test("a loop of the whole song does not drift, and one that was passed is not played", async () => {
  await using r = await rig();
  using player = new Player(song(["0 songSelect 1", endAt(100)]), r.output, {
    loop: true,
    speed: 3,
  });
  player.play();
  await r.clock.advance(30_001);
  assertEquals([r.heard.length, r.heard.at(-1).time], [901, 30_000]);
  player.loop = { start: 0, end: 50 };
  player.seek(60);
  await r.clock.advance(14);
  assertEquals(player.state, "stopped");
});

Deno.test("a lap takes 10 ms at least, whatever the speed", async () => {
  await using r = await rig();
  const options = { loop: true, speed: 100 };
  using player = new Player(song(["0 songSelect 1", endAt(20)]), r.output, options);
  player.play();
  await r.expect(25, "0 songSelect 1", "10 songSelect 1", "20 songSelect 1");
});

Deno.test("muting ends the notes of a track or channel, and unmuting brings the next ones", async () => {
  await using r = await rig();
  const file = song(
    [
      "0 noteOn 1 60",
      "200 programChange 1 7",
      "300 noteOff 1 60",
      "400 noteOn 1 61",
      "600 noteOn 1 62",
    ],
    ["0 noteOn 1 40", "0 noteOn 2 50", "700 noteOff 1 40", "700 noteOff 2 50"],
  );
  using player = new Player(file, r.output);
  player.play();
  await r.expect(100, "0 noteOn 1 60", "0 noteOn 1 40", "0 noteOn 2 50");
  player.mute({ track: 0 });
  await r.expect(400, "100 noteOff 1 60", "200 programChange 1 7");
  player.unmute({ track: 0 });
  player.mute({ channel: 2 });
  assertEquals([player.isMuted({ track: 0 }), player.isMuted({ channel: 2 })], [false, true]);
  await r.expect(
    200,
    "500 noteOff 2 50",
    "600 noteOn 1 62",
    "700 noteOff 1 40",
    "700 noteOff 1 62",
  );
});

Deno.test("muting also ends the notes that a pedal holds", async () => {
  await using r = await rig();
  const file = song(["0 controlChange 1 64 90", "0 noteOn 1 60", "9 noteOff 1 60", endAt(500)]);
  using player = new Player(file, r.output);
  player.play();
  await r.clock.advance(100);
  r.heard.length = 0;
  player.mute({ track: 0 });
  await r.expect(0, "100 controlChange 1 64 0", "100 controlChange 1 64 90");
});

Deno.test("lyrics and markers come at their time, once, and not for what a seek passes", async () => {
  await using r = await rig();
  const cues = [100, 200, 300].map((tick) => meta(tick, "lyric", { text: `la${tick}` }));
  using player = new Player(song([], [...cues, meta(300, "marker", { text: "Coda" })]), r.output);
  const seen = [];
  player.on("lyric", ({ message }) => seen.push([r.clock.now(), message.text]));
  player.on("marker", (event) => seen.push(event));
  player.on("meta", () => seen.push("meta"), { once: true });
  player.play().then(() => seen.push("ended"));
  await r.clock.advance(100);
  player.speed = 2;
  player.seek(250);
  await r.clock.advance(1000);
  const coda = { time: 300, track: 1, ...meta(300, "marker", { text: "Coda" }) };
  assertEquals(seen, [[100, "la100"], "meta", [125, "la300"], coda, "ended"]);
});

Deno.test("a listener may seek, and one that throws stops nothing", async () => {
  await using r = await rig();
  using player = new Player(song([meta(100, "marker", { text: "" })], ...MELODY.tracks), r.output);
  player.on("marker", () => player.seek(450));
  player.on("marker", () => Promise.reject(new Error("Mine")));
  player.play();
  await r.expect(200, "0 noteOn 1 60", "100 noteOff 1 60", "150 noteOn 1 62");
  assertEquals(r.errors.splice(0).map(({ message }) => message), ["Mine"]);
});

Deno.test("synchronize holds back the listeners, but not the song", async () => {
  await using r = await rig();
  using player = new Player(song([meta(100, "lyric", { text: "" })], ...MELODY.tracks), r.output);
  const times = [];
  player.on("lyric", () => times.push(r.clock.now()));
  player.play();
  r.midi.scheduler.synchronize();
  await r.clock.advance(2600);
  r.midi.scheduler.unsynchronize();
  await r.expect(0, ...MELODY.tracks[0].slice(0, -1));
  assertEquals(times, [2600]);
});

Deno.test("packets and escapes are sent as messages, and bytes that are none are skipped", async () => {
  await using r = await rig();
  const bytes = (tick, type, ...data) => meta(tick, type, { data: Uint8Array.from(data) });
  const file = song([
    bytes(0, "sysexStart", 1),
    bytes(5, "sysexEscape", 2, 0xf7),
    bytes(10, "sysexStart", 1, 0xff, 0xf7),
    bytes(20, "sysexEscape", 0xf8, 0x90, 60, 64),
    bytes(30, "sysexEscape", 0x90, 61),
  ]);
  using player = new Player(file, r.output);
  const skipped = [];
  player.on("skip", ({ time }) => skipped.push(time));
  player.play();
  await r.expect(30, "0 sysex 01 02", "20 timingClock", "20 noteOn 1 60", "30 noteOff 1 60");
  assertEquals(skipped, [10, 30]);
});

Deno.test("players share a file and an output, and each ends only what it started", async () => {
  await using r = await rig();
  using first = new Player(MELODY, r.output);
  using second = new Player(MELODY, r.output);
  r.output.playNote(noteOn(1, 62), { at: 50, duration: 100 });
  first.play();
  second.seek(2400);
  second.play();
  await r.expect(200, "0 noteOn 1 60", "50 noteOn 1 62", "150 noteOn 1 62 0");
  second.close();
  await r.expect(200, "400 noteOff 1 60");
  assertEquals([first.state, second.state], ["playing", "closed"]);
});

Deno.test("clearing the output stops its player, and closing it closes the player", async () => {
  await using r = await rig();
  const player = new Player(MELODY, r.output);
  const cleared = player.play();
  await r.clock.advance(100);
  r.output.clear();
  await r.expect(900, "0 noteOn 1 60", "100 noteOn 1 60 0");
  assertEquals([player.state, await cleared], ["stopped", false]);

  const closed = player.play();
  await r.clock.advance(100);
  await r.output.close();
  await r.expect(0, "1000 noteOn 1 60", "1100 noteOff 1 60");
  assertEquals([player.state, await closed, r.clock.now()], ["closed", false, 1100]);
  player.stop();
  player.pause();
  assertThrows(() => player.play(), Error, "Cannot play as the player is closed");
  assertThrows(() => new Player(MELODY, r.output), Error, "closed");
});

Deno.test("wrong values throw at the call, and change nothing", async () => {
  await using r = await rig();
  assertThrows(() => new Player(MELODY, r.input), TypeError, "open output: received an input");
  assertThrows(() => new Player(new Uint8Array(9), r.output), TypeError, "parseMidiFile()");
  const wrong = song([{ tick: 4, message: { ...noteOn(1, 60), channel: 0 } }]);
  assertThrows(() => new Player(wrong, r.output), RangeError, "received 0 (track 0, tick 4)");
  using player = new Player(MELODY, r.output);
  player.play();
  assertThrows(() => player.play(500), TypeError, "options must be an object");
  assertThrows(() => player.seek(NaN), RangeError, "position must be");
  assertThrows(() => player.speed = 0, RangeError, "0.01 to 100: received 0");
  assertThrows(() => player.loop = { start: 5, end: 5 }, RangeError, "at least 10 ms after start");
  assertThrows(() => player.loop = { start: 4000, end: 5000 }, RangeError, "within the song");
  assertThrows(() => player.mute({ track: 1 }), RangeError, "track must be 0 to 0");
  assertThrows(() => player.mute({ channel: 0 }), RangeError, "channel must be 1 to 16");
  assertThrows(() => player.mute(1), TypeError, "{ track } or { channel }");
  await r.expect(400, "0 noteOn 1 60", "400 noteOff 1 60");
});
