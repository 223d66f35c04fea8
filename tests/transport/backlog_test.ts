// Players and beat clocks on an output that is behind.
import { assert, assertEquals } from "@std/assert";
import { BeatClock, controlChange, DIN_BYTES_PER_SECOND, Player } from "@tactus/midi";
import { endAt, rig, song } from "./support.ts";

const DIN = { bytesPerSecond: DIN_BYTES_PER_SECOND };
const burst = (count) => Array(count).fill(controlChange(2, 1, 5));

/** Another sender keeps the cable about 40 ms behind, for two seconds. */
function keepBehind(output) {
  output.send(burst(100));
  for (let at = 0; at < 2000; at += 4.8) output.send(burst(5), { at });
}

/** Makes a change every 10 ms, as a knob does. */
function turnKnob({ midi }, change) {
  let turn = 0;
  return midi.scheduler.insert({ at: 5, run: () => (change(turn++), 10) });
}

const timeOf = ({ heard }, type) => heard.find(({ message }) => message.type === type)?.time;

Deno.test("the last note end keeps its place, also while the speed keeps changing", async () => {
  for (const isTurning of [false, true]) {
    await using r = await rig(DIN);
    keepBehind(r.output);
    using player = new Player(song(["0 noteOn 1 60", "500 noteOff 1 60"]), r.output);
    player.play();
    if (isTurning) turnKnob(r, (turn) => player.speed = 1 + turn % 2 / 100);
    await r.clock.advance(600);
    assert(timeOf(r, "noteOff") > 500, `${timeOf(r, "noteOff")}`);
    assertEquals(player.state, "stopped");
  }
});

Deno.test("a start keeps its place while the tempo keeps changing", async () => {
  await using r = await rig(DIN);
  keepBehind(r.output);
  using beat = new BeatClock(r.output);
  beat.start();
  turnKnob(r, (turn) => beat.setBpm(120 + turn % 2));
  await r.clock.advance(100);
  assert(timeOf(r, "songStart") > 30 && timeOf(r, "timingClock") > 30);
});

Deno.test("a marker is told once, whatever its listener does", async () => {
  const actions = [
    (player) => player.speed = 1.1,
    (player) => player.loop = false,
    (player) => player.mute({ channel: 9 }),
    (player) => (player.pause(), player.play()),
  ];
  const setUp = burst(128).map((message) => ({ tick: 0, message }));
  const marker = (tick, text) => ({ tick, message: { type: "marker", text } });
  for (const act of actions) {
    await using r = await rig(DIN);
    const file = song([...setUp, marker(0, "Intro"), marker(200, "Verse"), endAt(500)]);
    using player = new Player(file, r.output);
    const told = [];
    player.on("marker", ({ message }) => told.push(message.text) < 9 && act(player));
    player.play();
    await r.clock.advance(1000);
    assertEquals([told, player.state], [["Intro", "Verse"], "stopped"]);
  }
});

Deno.test("a mute drops the notes that are overdue", async () => {
  await using r = await rig(DIN);
  r.output.send(burst(500));
  using player = new Player(song(["0 noteOn 1 60", "10 songSelect 1", endAt(900)]), r.output);
  player.play();
  await r.clock.advance(100);
  player.mute({ track: 0 });
  await r.clock.advance(1000);
  assertEquals(r.heard.slice(500).map(({ message }) => message.type), ["songSelect"]);
});
