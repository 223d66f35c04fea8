// What a player leaves an instrument with: no note longer than written, no control off its rest.
import { assertEquals } from "@std/assert";
import { Player } from "@tactus/midi";
import { endAt, readSong, rig, song, stateOf } from "./support.ts";

Deno.test("a seek withholds no note end in a song with a start too many", async () => {
  await using r = await rig();
  using player = new Player(readSong("../smf/faults/stuck_after_seek.mid"), r.output);
  player.seek(900);
  player.play();
  await r.expect(5000, "100 noteOn 1 60 100", "200 noteOff 1 60");
});

Deno.test("nor does a pause, a lap or a mute", async () => {
  const track = ["0 noteOn 1 60", "0 noteOn 1 60", "100 noteOff 1 60"];
  const file = song([...track, "2000 noteOn 1 60", "2100 noteOff 1 60", endAt(60_000)]);
  const actions = [
    [2000, (player) => (player.pause(), player.play())],
    [2500, (player) => player.loop = { start: 1000, end: 1500 }],
    [2000, (player) => (player.mute({ track: 0 }), player.unmute({ track: 0 }))],
  ];
  for (const [at, act] of actions) {
    await using r = await rig();
    using player = new Player(file, r.output);
    player.play();
    await r.clock.advance(1000);
    act(player);
    await r.clock.advance(700);
    player.loop = false;
    r.heard.length = 0;
    await r.expect(5000, `${at} noteOn 1 60`, `${at + 100} noteOff 1 60`);
  }
});

Deno.test("the end of a note that a seek passed still silences a later note on its key", async () => {
  const [first, second] = [["0 noteOn 1 60", "300 noteOff 1 60"], [
    "200 noteOn 1 60",
    "900 noteOff 1 60",
  ]];
  for (const file of [song([...first, ...second]), song(first, second)]) {
    await using r = await rig();
    using player = new Player(file, r.output);
    player.seek(100);
    player.play();
    await r.expect(500, "100 noteOn 1 60", "200 noteOff 1 60");
  }
});

Deno.test("a note without an end stops with the song, also in a loop that is longer", async () => {
  await using r = await rig();
  const loop = { start: 0, end: 500 };
  using player = new Player(song(["0 noteOn 1 60", endAt(100)]), r.output, { loop });
  player.play();
  await r.expect(300, "0 noteOn 1 60", "100 noteOff 1 60");
  player.speed = 2;
  await r.expect(200, "400 noteOn 1 60", "450 noteOff 1 60");
});

Deno.test("whatever cuts a bend short centres it, and sends no reset", async () => {
  const actions = [
    (player) => player.stop(),
    (player) => player.close(),
    (player) => player.pause(),
    (_, output) => output.clear(),
    (_, output) => output.close(),
  ];
  for (const act of actions) {
    await using r = await rig();
    using player = new Player(readSong("files/bend_left.mid"), r.output);
    player.play();
    await r.clock.advance(1000);
    assertEquals(stateOf(r.heard.splice(0)).channel(1).bend, 6144);
    await act(player, r.output);
    await r.clock.advance(10);
    const others = r.heard.map(({ message }) => message).filter(({ note }) => note === undefined);
    assertEquals(others, [{ type: "pitchBend", channel: 1, value: 0 }]);
  }
});

Deno.test("a pause lets go of bend, pressure and soft pedal, and playing on restores them", async () => {
  await using r = await rig();
  const moved = ["controlChange 1 67 127", "pitchBend 1 99", "channelPressure 1 9"];
  const file = song(["0 noteOn 1 60", ...moved.map((line) => `10 ${line}`), endAt(900)]);
  using player = new Player(file, r.output);
  player.play();
  await r.clock.advance(100);
  r.heard.length = 0;
  player.pause();
  const rest = ["pitchBend 1 0", "channelPressure 1 0", "controlChange 1 67 0", "noteOff 1 60"];
  await r.expect(100, ...rest.map((line) => `100 ${line}`));
  player.play();
  await r.expect(100, ...moved.map((line) => `200 ${line}`));
});

Deno.test("the last bend of a song stays for its release, until the player is closed", async () => {
  await using r = await rig();
  const player = new Player(song(["0 pitchBend 1 -900", endAt(10)]), r.output);
  player.play();
  await r.expect(100, "0 pitchBend 1 -900");
  player.close();
  await r.expect(100, "100 pitchBend 1 0");
});

Deno.test("a bend whose return was lost with the cable is centred on reconnection", async () => {
  for (const isStopped of [false, true]) {
    await using r = await rig({ reconnect: true });
    r.output.on("reconnect", () => {});
    const file = song(["0 pitchBend 1 99", "300 pitchBend 1 0", endAt(9000)]);
    using player = new Player(file, r.output);
    player.play();
    await r.expect(100, "0 pitchBend 1 99");
    r.midi.unplug("synth");
    await r.expect(900);
    if (isStopped) player.stop();
    r.midi.plug("synth");
    await r.expect(100, "1000 pitchBend 1 0");
  }
});

Deno.test("a mute does not let the sostenuto pedal catch another track's note", async () => {
  await using r = await rig();
  const file = song(["0 noteOn 1 40", "10 controlChange 1 66 127"], ["20 noteOn 1 60", endAt(900)]);
  using player = new Player(file, r.output);
  player.play();
  await r.clock.advance(100);
  r.heard.length = 0;
  player.mute({ track: 0 });
  await r.expect(10, "100 noteOff 1 40", "100 controlChange 1 66 0");
});
