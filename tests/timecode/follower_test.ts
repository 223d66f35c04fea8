import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import JZZ from "npm:jzz@1.9.6";
import * as midi from "@tactus/midi";
import { holds } from "../support/property.ts";
import { rig } from "../transport/support.ts";

const { formatTimecode, parseTimecode, TimecodeClock, TimecodeFollower } = midi;
const RATES = [24, 25, 29.97, 30];
const full = (text) => midi.fullFrame(parseTimecode(text, 25));
const sequences = (...texts) =>
  texts.flatMap((text) => midi.quarterFrames(parseTimecode(text, 25)));

/** A follower whose events are logged, and `play`, which sends messages 10 ms apart. */
async function following(options) {
  const r = await rig();
  const follower = new TimecodeFollower(r.input, options);
  const log = [];
  for (const type of ["start", "stop", "seek", "direction"]) {
    follower.on(
      type,
      (event) => log.push(`${event.time} ${type} ${formatTimecode(event.timecode)}`),
    );
  }
  async function play(messages) {
    for (const message of messages) {
      if (message !== undefined) r.output.send(message);
      await r.clock.advance(10);
    }
  }
  return { ...r, follower, log, play };
}

Deno.test("it locks after one whole sequence, two frames past what that says", async () => {
  await using r = await following();
  const frames = [];
  r.follower.on("frame", ({ time, position }) => frames.push([time, position]));
  await r.play(sequences("00:00:00:23", "00:00:01:00").slice(3, -1));
  assertEquals([r.follower.isRunning, r.follower.timecode], [false, undefined]);
  await r.play(sequences("00:00:01:00").slice(-1));
  assertEquals(formatTimecode(r.follower.timecode), "00:00:01:02");
  await r.play(sequences("00:00:01:02"));
  assertEquals([r.log, frames], [["120 start 00:00:01:01"], [[130, 1080], [170, 1120]]]);
});

Deno.test("silence is a stop, and it then takes a whole sequence to lock again", async () => {
  await using r = await following({ timeout: 100 });
  await r.play(sequences("00:00:01:00"));
  await r.clock.advance(89);
  assert(r.follower.isRunning);
  await r.clock.advance(831);
  await r.play(sequences("00:00:09:00"));
  assertEquals(r.log, ["70 start 00:00:01:01", "170 stop 00:00:01:02", "1070 start 00:00:09:01"]);
});

Deno.test("a full frame locates without running, and the next quarter frame starts", async () => {
  await using r = await following();
  await r.play([full("01:00:00:00")]);
  await r.clock.advance(990);
  assertEquals([r.follower.isRunning, r.follower.position], [false, 3_600_000]);
  await r.play([...sequences("01:00:00:00"), full("02:00:00:00")]);
  assertEquals(r.log, [
    ...["0 seek 01:00:00:00", "1000 start 01:00:00:00"],
    ...["1080 stop 01:00:00:02", "1080 seek 02:00:00:00"],
  ]);
});

Deno.test("a full frame that repeats the running position is no stop, until silence", async () => {
  await using r = await following();
  const pieces = sequences("00:00:01:00", "00:00:01:02", "00:00:01:04");
  await r.play([...pieces.slice(0, 12), full("00:00:01:02"), ...pieces.slice(12)]);
  await r.play([full("00:00:01:05")]);
  await r.clock.advance(1000);
  assertEquals(r.log, ["70 start 00:00:01:01", "390 stop 00:00:01:05"]);
});

Deno.test("a jump is one seek, at whichever piece the leader leaves", async () => {
  for (let cut = 0; cut < 8; cut++) {
    await using r = await following();
    await r.play(sequences("00:00:01:00", "00:00:01:02").slice(0, 8 + cut));
    await r.play(sequences("00:20:30:10", "00:20:30:12"));
    assertEquals(r.log.slice(1), [`${150 + 10 * cut} seek 00:20:30:11`]);
  }
});

Deno.test("a sequence whose halves are from two times is not believed", async () => {
  await using r = await following();
  const torn = [...sequences("00:00:59:24").slice(0, 4), ...sequences("00:01:00:00").slice(4)];
  await r.play([...sequences("00:00:59:22"), ...torn, ...sequences("00:01:00:01")]);
  assertEquals(r.log.length, 1);
  // A real jump by whole minutes looks the same at first.
  await r.play(sequences("00:05:00:03", "00:05:00:05"));
  assertEquals(r.log.slice(1), ["390 seek 00:05:00:06"]);
});

Deno.test("lost, doubled and impossible pieces do not move the position", async () => {
  await using r = await following();
  const pieces = sequences(...[0, 2, 4, 6, 8].map((frame) => `00:00:01:0${frame}`));
  pieces[9] = pieces[10] = undefined;
  pieces[21] = midi.quarterFrame(5, 3);
  pieces[20] = midi.quarterFrame(4, 15);
  await r.play([...pieces.slice(0, 26), pieces[25], ...pieces.slice(26)]);
  assertEquals([r.log.length, r.follower.position], [1, 1400]);
});

Deno.test("reverse play locks, and a turn is noticed within two pieces", async () => {
  await using r = await following();
  const pieces = sequences("23:59:59:21", "23:59:59:23", "00:00:00:00", "00:00:00:02");
  await r.play(pieces.toReversed().slice(0, 28));
  assertEquals([r.follower.isReversed, r.follower.position], [true, 86_399_870]);
  await r.play(pieces.slice(5));
  assertEquals([r.follower.isReversed, r.follower.position], [false, 160]);
  assertEquals(r.log, ["70 start 00:00:00:02", "290 direction 23:59:59:22"]);
});

Deno.test("a change of rate is a seek", async () => {
  await using r = await following();
  await r.play([...sequences("00:00:01:00"), ...midi.quarterFrames(parseTimecode("0:0:5;0"))]);
  assertEquals(r.log.slice(1), ["150 seek 00:00:05:01"]);
  assertEquals(r.follower.timecode.framesPerSecond, 29.97);
});

Deno.test("a follower is where the clock is, whatever the clock is told to do", () => {
  const action = fc.oneof(
    fc.constantFrom(["start"], ["continue"], ["stop"]),
    fc.tuple(fc.constant("seek"), fc.oneof(fc.nat(2000), fc.nat(86_399_999))),
  );
  const actions = fc.array(fc.tuple(action, fc.integer({ min: 200, max: 600 })), { maxLength: 6 });
  return holds(
    fc.asyncProperty(fc.constantFrom(...RATES), actions, async (framesPerSecond, actions) => {
      await using r = await following();
      using leader = new TimecodeClock(r.output, { framesPerSecond });
      leader.seek(0);
      for (const [[method, ...values], ms] of actions) {
        leader[method](...values);
        await r.clock.advance(ms + 0.1);
        assertEquals(r.follower.isRunning, leader.isRunning);
        assertEquals(r.follower.timecode, leader.timecode);
        if (leader.isRunning) assertAlmostEquals(r.follower.position, leader.position, 1e-6);
      }
    }),
    100,
  );
});

Deno.test("no quarter frames make it throw, or leave the day", () => {
  const piece = fc.tuple(fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 1, 1, 7, 3), fc.nat(3));
  return holds(
    fc.asyncProperty(fc.array(piece, { maxLength: 80, size: "max" }), async (steps) => {
      await using r = await following();
      let piece = 0;
      r.output.send(full("00:00:00:00"));
      await r.play(
        steps.map(([step, value]) => midi.quarterFrame(piece = piece + step & 7, value)),
      );
      assert(r.follower.position >= 0 && r.follower.position < 86_400_000);
    }),
    50,
  );
});

Deno.test("quarter frames that waited behind a blocked script are no stop", async () => {
  await using r = await following();
  using leader = new TimecodeClock(r.output);
  leader.start();
  await r.clock.advance(100);
  r.midi.scheduler.synchronize();
  await r.clock.advance(600);
  r.midi.scheduler.unsynchronize();
  await r.clock.advance(100);
  assertEquals([r.log.length, r.follower.position], [2, 800]);
});

Deno.test("a listener may close the follower, and closing the input stops it", async () => {
  await using r = await following();
  const other = new TimecodeFollower(r.input);
  other.on("stop", () => other.close());
  await r.play([...sequences("00:00:01:00"), full("00:10:00:00"), ...sequences("00:10:00:00")]);
  assertEquals([other.isRunning, other.position], [false, 1080]);
  await r.output.close();
  await r.input.close();
  assertEquals(r.log.at(-1), "170 stop 00:10:00:02");
  assertThrows(() => r.follower.on("frame", () => {}), Error, "follower is closed");
});

Deno.test("bad options throw", async () => {
  await using r = await rig();
  assertThrows(() => new TimecodeFollower(r.output), TypeError, "needs an open input");
  assertThrows(() => new TimecodeFollower(r.input, { timeout: 0 }), RangeError, "timeout");
  assertThrows(() => new TimecodeFollower(r.input, { rate: 25 }), TypeError, 'no option "rate"');
});

Deno.test("JZZ reads our running time code as the same time", async () => {
  for (const framesPerSecond of RATES) {
    for (const from of ["00:00:58:00", "09:59:58:01", "23:59:58:00"]) {
      await using r = await rig();
      using leader = new TimecodeClock(r.output, { framesPerSecond });
      const theirs = new JZZ.SMPTE();
      const [read, sent] = [[], []];
      r.input.on("message", ({ message }) => {
        theirs.read([...midi.encode(message)]);
        read.push(`${theirs} at ${theirs.getType()}`);
        sent.push(`${formatTimecode(leader.timecode)} at ${framesPerSecond}`);
      });
      leader.seek(from);
      leader.continue();
      await r.clock.advance(4000);
      assert(sent.length > 380);
      assertEquals(read, sent);
    }
  }
});

Deno.test("we read JZZ's running time code as the same time, there and back", async () => {
  for (const rate of RATES) {
    for (const from of [[0, 0, 58, 0], [9, 59, 58, 1], [23, 59, 58, 0]]) {
      await using r = await following();
      const theirs = new JZZ.SMPTE(rate, ...from);
      for (let index = 0; index < 800; index++) {
        r.output.send(new midi.Decoder().decode([...JZZ.MIDI.mtc(theirs)]));
        await r.clock.advance(0);
        if (index >= 7) assertEquals(formatTimecode(r.follower.timecode), `${theirs}`);
        await r.clock.advance(250 / rate);
        if (index < 400) theirs.incrQF();
        else theirs.decrQF();
      }
      assertEquals(r.log.map((line) => line.split(" ")[1]), ["start", "direction"]);
      assertEquals(r.follower.timecode.framesPerSecond, rate);
    }
  }
});

Deno.test("every frame is told once and in order, though up to five pieces are lost", async () => {
  const pieces = sequences("23:59:59:19", "23:59:59:21", "23:59:59:23", "0:0:0:0", "0:0:0:2");
  async function framesOf(messages) {
    await using r = await following();
    const frames = [];
    r.follower.on("frame", ({ timecode }) => frames.push(formatTimecode(timecode)));
    await r.play(messages);
    return [frames, r.log.slice(0, 2)];
  }
  for (const whole of [pieces, pieces.toReversed()]) {
    const expected = await framesOf(whole);
    for (let from = 14; from < 25; from++) {
      for (const count of [1, 2, 5]) {
        assertEquals(await framesOf([...whole].fill(undefined, from, from + count)), expected);
      }
    }
  }
});

Deno.test("a leader may round the frame of its full frame to start a sequence", async () => {
  for (const [located, first] of [["1:0:0:3", "1:0:0:4"], ["0:0:0:0", "23:59:59:24"]]) {
    await using r = await following();
    await r.play([full(located), ...sequences(first)]);
    assertEquals(r.log.slice(1), [`10 start ${formatTimecode(parseTimecode(first, 25))}`]);
  }
});

Deno.test("a leader that was unplugged does not start from its old full frame", async () => {
  await using r = await rig();
  r.midi.plug("video");
  using follower = new TimecodeFollower(await r.midi.openInput("video", { reconnect: true }));
  const starts = [];
  follower.on("start", ({ timecode }) => starts.push(formatTimecode(timecode)));
  const steps = [
    () => r.midi.inject("video", midi.encode(full("01:00:00:00"))),
    () => r.midi.unplug("video"),
    () => r.midi.plug("video"),
    () => r.midi.inject("video", new midi.Encoder().encode(sequences("02:00:01:04"))),
  ];
  for (const step of steps) {
    step();
    await r.clock.advance(500);
  }
  assertEquals(starts, ["02:00:01:05"]);
});
