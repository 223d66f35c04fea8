import { assert, assertEquals } from "@std/assert";
import { BeatClock, openLoopback, pitchBend, Player, sysex, VirtualClock } from "@tactus/midi";
import { blockable, rig, song } from "./support.ts";

const numbered = (count, tickOf) =>
  Array.from(
    { length: count },
    (_, index) => ({ tick: tickOf(index), message: pitchBend(1, index % 8000) }),
  );
const isInOrder = (heard) => heard.every(({ message }, index) => message.value === index % 8000);

/** Follows how many messages an output holds, by the tasks that it gives out. */
function watchQueue({ output, heard }) {
  const send = output.send.bind(output);
  let accepted = 0;
  const watch = { most: 0 };
  output.send = (message, options) => {
    const task = send(message, options);
    watch.most = Math.max(watch.most, ++accepted - heard.length);
    const cancel = task.cancel.bind(task);
    return Object.assign(task, { cancel: () => cancel() && (accepted--, true) });
  };
  return watch;
}

Deno.test("a dense song plays on time, with a bounded share of the output's queue", async () => {
  await using r = await rig();
  const watch = watchQueue(r);
  using player = new Player(
    song(numbered(200_000, (index) => Math.floor(index / 1000) * 10)),
    r.output,
  );
  player.play();
  await r.clock.advance(2000);
  assertEquals([player.state, r.heard.length, isInOrder(r.heard)], ["stopped", 200_000, true]);
  assert(r.heard.every(({ time }, index) => time === Math.floor(index / 1000) * 10));
  assert(watch.most <= 2 ** 16, `${watch.most}`);
});

Deno.test("a song that outruns its output waits for it, and loses nothing", async () => {
  await using r = await rig({ bytesPerSecond: 150_000 });
  const watch = watchQueue(r);
  using player = new Player(song(numbered(150_000, () => 0)), r.output);
  player.play();
  await r.clock.advance(2900);
  assertEquals(player.state, "playing");
  await r.clock.advance(200);
  assertEquals([player.state, r.heard.length, isInOrder(r.heard)], ["stopped", 150_000, true]);
  // A few have left the queue, and are not delivered yet.
  assert(watch.most <= 2 ** 16 + 200, `${watch.most}`);
});

Deno.test("a song plays whole on an output whose send was wrapped to give plain tasks", async () => {
  await using r = await rig({ bytesPerSecond: 3000 });
  const send = r.output.send.bind(r.output);
  r.output.send = (message, options) => {
    const task = send(message, options);
    return { cancel: () => task.cancel() };
  };
  using player = new Player(song(numbered(1000, () => 0)), r.output);
  player.play();
  await r.clock.advance(900);
  assertEquals(player.state, "playing");
  await r.clock.advance(200);
  assertEquals([player.state, r.heard.length, isInOrder(r.heard)], ["stopped", 1000, true]);
});

Deno.test("a pause also takes back what is overdue on a slow output", async () => {
  await using r = await rig({ bytesPerSecond: 3000 });
  using player = new Player(song(numbered(5000, (index) => index >> 4)), r.output);
  player.play();
  await r.clock.advance(3000);
  player.pause();
  const count = r.heard.length;
  await r.clock.advance(3000);
  assert(count > 2900 && r.heard.length <= count + 1, `${count} ${r.heard.length}`);
  assertEquals(player.position, r.heard.length >> 4);
});

Deno.test("a SysEx that the output refuses is reported, and the song goes on", async () => {
  await using r = await rig();
  const huge = { tick: 0, message: sysex(new Uint8Array(2 ** 20 + 1)) };
  using player = new Player(song([huge, "10 songSelect 1"]), r.output);
  player.play();
  await r.expect(10, "10 songSelect 1");
  assertEquals(r.errors.splice(0).map(({ message }) => /the limit is/.test(message)), [true]);
});

Deno.test("a song waits while others have filled the output's queue", async () => {
  await using r = await rig();
  const send = r.output.send.bind(r.output);
  r.output.send = (message, options) => {
    if (r.clock.now() < 250) throw new RangeError("The queue is full");
    return send(message, options);
  };
  using player = new Player(song(["0 songSelect 1", "500 songSelect 2"]), r.output);
  player.play();
  await r.expect(500, "300 songSelect 1", "500 songSelect 2");
});

Deno.test("after a block longer than was sent ahead, song and pulses go on without a burst", async () => {
  const virtual = new VirtualClock();
  const clock = blockable(virtual);
  await using midi = await openLoopback({ clock });
  const input = await midi.createInput("synth");
  const output = await midi.openOutput("synth");
  const times = { pitchBend: [], timingClock: [] };
  input.on("message", ({ message, time }) => times[message.type]?.push(time));
  using player = new Player(song(numbered(500, (index) => index * 20)), output);
  using beat = new BeatClock(output, { bpm: 125 });
  player.play({ at: 20 });
  beat.start({ at: 20 });
  clock.block(5000);
  await virtual.advance(4999);
  assertEquals([player.position, beat.position], [1000, 50 / 24]);
  await virtual.advance(61);
  // The loopback shares the blocked thread, so the 50 that were sent ahead are late here.
  assertEquals(times.pitchBend.slice(50), [5000, 5020, 5040, 5060]);
  assertEquals(times.timingClock.slice(50), [5000, 5020, 5040, 5060]);
});

Deno.test("a pause takes back messages that a note's end has overtaken", async () => {
  await using r = await rig({ bytesPerSecond: 3000 });
  const track = ["0 noteOn 1 60", "10 noteOn 1 60", ...numbered(500, () => 10), "10 noteOff 1 60"];
  using player = new Player(song(track), r.output);
  player.play();
  await r.clock.advance(20);
  player.pause();
  await r.clock.advance(1000);
  const types = r.heard.map(({ message }) => message.type);
  assertEquals([...types.slice(0, 3), types.at(-1)], ["noteOn", "noteOff", "noteOn", "noteOff"]);
  assert(types.length < 100, `${types.length}`);
});
