// Calls from inside a listener or a driver, in the middle of another call.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { BeatClock, Player, sysex } from "@tactus/midi";
import { driverRig, endAt, song } from "./support.ts";

const CHORD = song(["0 noteOn 1 60", "0 noteOn 1 64", "500 noteOn 1 67", endAt(900)]);

/** Calls `act` from inside the driver, as it next writes a message of this type. */
function inWriteOf(r, type, act) {
  r.onWrite = (message) => {
    if (message.type !== type) return;
    r.onWrite = () => {};
    act();
  };
}

Deno.test("a stop in the error listener stops the song", async () => {
  await using r = await driverRig({ maxSysexBytes: 100 });
  const tooLong = { tick: 1400, message: sysex(new Uint8Array(200)) };
  const file = song(["1300 noteOn 1 60", tooLong, "1500 noteOn 1 62", endAt(9000)]);
  using player = new Player(file, r.output);
  r.midi.on("error", () => player.stop());
  const ended = player.play();
  await r.clock.advance(10_000);
  assertEquals([r.lines(), await ended], [["1300 noteOn 60", "1400 noteOff 60"], false]);
});

Deno.test("a SysEx that is refused is reported once, however often the speed changes", async () => {
  await using r = await driverRig({ maxSysexBytes: 100 });
  const file = song([{ tick: 400, message: sysex(new Uint8Array(200)) }, endAt(900)]);
  using player = new Player(file, r.output);
  r.midi.on("error", () => player.speed = 3);
  player.play();
  player.speed = 2;
  await r.clock.advance(1000);
  assertEquals([r.errors.length, player.state], [1, "stopped"]);
});

Deno.test("a stop inside the note ends of a seek wins", async () => {
  await using r = await driverRig();
  using player = new Player(CHORD, r.output);
  player.play();
  await r.clock.advance(100);
  inWriteOf(r, "noteOff", () => player.stop());
  player.seek(400);
  await r.clock.advance(2000);
  assertEquals(r.lines().slice(2), ["100 noteOff 60", "100 noteOff 64"]);
  assertEquals([player.state, player.position], ["stopped", 0]);
});

Deno.test("a play inside the note ends of a stop comes after all of them", async () => {
  await using r = await driverRig();
  using player = new Player(CHORD, r.output);
  player.play();
  await r.clock.advance(100);
  inWriteOf(r, "noteOff", () => player.play());
  player.stop();
  await r.clock.advance(100);
  const again = ["100 noteOff 60", "100 noteOff 64", "100 noteOn 60", "100 noteOn 64"];
  assertEquals([r.lines().slice(2), player.state], [again, "playing"]);
});

Deno.test("a call inside the taking back of another loses and repeats nothing", async () => {
  const calls = {
    speed: (player) => player.speed = 2,
    pause: (player) => (player.pause(), player.play()),
    stop: (player, r) => (player.stop(), r.writtenAtStop ??= r.written.length),
  };
  const positions = Array.from({ length: 400 }, (_, index) => index);
  const file = song(positions.map((each) => `${each < 399 ? 0 : 40} songPosition ${each}`));
  const names = Object.keys(calls);
  for (const [outer, inner] of names.flatMap((outer) => names.map((inner) => [outer, inner]))) {
    // This one would play the song again.
    if (outer === "pause" && inner === "stop") continue;
    await using r = await driverRig({ bytesPerSecond: 3000 });
    using player = new Player(file, r.output);
    player.play();
    await r.clock.advance(10);
    // The output's timer is late, so cancelling a message makes the output write.
    r.block(20);
    await r.clock.advance(10);
    let isInnerCalled = false;
    inWriteOf(r, "songPosition", () => (isInnerCalled = true, calls[inner](player, r)));
    calls[outer](player, r);
    assert(isInnerCalled);
    await r.clock.advance(2000);
    // The one message that the pace was holding back cannot be cancelled.
    const count = r.writtenAtStop && Math.min(r.written.length, r.writtenAtStop + 1);
    assertEquals(
      r.written.map(({ message }) => message.position),
      positions.slice(0, count),
      `${inner} in ${outer}`,
    );
    assertEquals(player.state, "stopped");
  }
});

Deno.test("a clear stops the song, also if an earlier listener seeks", async () => {
  await using r = await driverRig();
  r.output.on("clear", () => player.seek(400));
  using player = new Player(CHORD, r.output);
  player.play();
  await r.clock.advance(100);
  r.output.clear();
  await r.clock.advance(2000);
  assertEquals(r.written.filter(({ time, message }) => time > 0 && message.velocity > 64), []);
  assertEquals([r.written.at(-1).time, player.state], [100, "stopped"]);
});

Deno.test("nothing is told after a stop, not even what was due", async () => {
  await using r = await driverRig();
  const marker = (text) => ({ tick: 10, message: { type: "marker", text } });
  using player = new Player(song([marker("A"), marker("B"), endAt(900)]), r.output);
  const told = [];
  player.on("marker", ({ message }) => (told.push(message.text), player.stop()));
  player.on("meta", ({ message }) => told.push(message.type));
  player.play();
  await r.clock.advance(100);
  player.play();
  {
    using _held = r.midi.scheduler.synchronize();
    await r.clock.advance(100);
    player.stop();
  }
  await r.clock.advance(1000);
  assertEquals(told, ["A"]);
});

Deno.test("an output that is closing takes no new player or beat clock", async () => {
  await using r = await driverRig();
  let refused = 0;
  r.output.on("close", () => {
    assertThrows(() => new Player(CHORD, r.output), Error, 'output "synth" is closed');
    assertThrows(() => new BeatClock(r.output), Error, 'output "synth" is closed');
    refused = 2;
  });
  await r.output.close();
  assertEquals([refused, r.errors], [2, []]);
});

Deno.test("a beat clock that is stopped or closed inside its seek or restart stays so", async () => {
  for (const inner of ["stop", "close"]) {
    for (
      const [outer, ...after] of [[(b) => b.seek(4), "30 songPosition 16"], [(b) => b.start()]]
    ) {
      await using r = await driverRig();
      using beat = new BeatClock(r.output, { bpm: 125 });
      beat.start();
      await r.clock.advance(30);
      inWriteOf(r, "songStop", () => beat[inner]());
      outer(beat);
      await r.clock.advance(2000);
      assertEquals([r.lines().slice(3), beat.isRunning], [["30 songStop", ...after], false]);
    }
  }
});
