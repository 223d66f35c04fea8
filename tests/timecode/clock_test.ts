import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as midi from "@tactus/midi";
import { blockable, rig } from "../transport/support.ts";

const { formatTimecode, fullFrame, parseTimecode, quarterFrames, TimecodeClock } = midi;
const full = (tick, text) => ({ tick, message: fullFrame(parseTimecode(text, 25)) });
const pieces = (from, text, first = 0, end = 8) =>
  quarterFrames(parseTimecode(text, 25)).slice(first, end)
    .map((message, index) => ({ tick: from + 10 * index, message }));

Deno.test("a start sends a full frame, and quarter frames from its time on", async () => {
  await using r = await rig();
  using leader = new TimecodeClock(r.output);
  leader.start({ at: 100 });
  await r.expect(50, full(0, "00:00:00:00"));
  assertEquals([leader.isRunning, leader.position], [true, 0]);
  await r.expect(205, ...pieces(100, "00:00:00:00"), ...pieces(180, "00:00:00:02"));
  assertEquals([leader.position, formatTimecode(leader.timecode)], [155, "00:00:00:03"]);
});

Deno.test("a stop is silent, and an odd frame continues with piece 4", async () => {
  await using r = await rig();
  using leader = new TimecodeClock(r.output);
  leader.start();
  await r.expect(55, full(0, "00:00:00:00"), ...pieces(0, "00:00:00:00", 0, 6));
  leader.stop();
  await r.expect(1945);
  assertEquals([leader.isRunning, leader.position], [false, 40]);
  leader.continue();
  leader.continue();
  const rest = [...pieces(2000, "00:00:00:00", 4), ...pieces(2040, "00:00:00:02", 0, 1)];
  await r.expect(40, full(2000, "00:00:00:01"), ...rest);
});

Deno.test("a seek sends a full frame, and a running clock runs on from there", async () => {
  await using r = await rig();
  using leader = new TimecodeClock(r.output);
  for (const to of ["00:00:02:00", 2039, parseTimecode("00:00:02:00", 25)]) leader.seek(to);
  await r.expect(100, ...Array(3).fill(full(0, "00:00:02:00")));
  leader.continue({ at: 200 });
  leader.seek("00:00:04:00");
  await r.expect(105, full(100, "00:00:02:00"), full(100, "00:00:04:00"), {
    tick: 200,
    message: midi.quarterFrame(0, 0),
  });
  leader.seek("23:59:59:23");
  const overMidnight = [...pieces(205, "23:59:59:23"), ...pieces(285, "00:00:00:00")];
  await r.expect(150, full(205, "23:59:59:23"), ...overMidnight);
  assertEquals(leader.position, 70);
});

Deno.test("each rate sends every second frame, on time, through a turn of the minute", async () => {
  for (const framesPerSecond of [24, 25, 29.97, 30]) {
    await using r = await rig();
    using leader = new TimecodeClock(r.output, { framesPerSecond });
    leader.seek("00:00:58:00");
    const [origin, first] = [leader.position, midi.timecodeToFrames(leader.timecode)];
    leader.continue();
    await r.clock.advance(5000);
    const heard = r.heard.slice(2);
    for (let index = 0; index < 60; index++) {
      const sequence = heard.slice(8 * index, 8 * index + 8);
      const timecode = midi.timecodeFromFrames(first + 2 * index, framesPerSecond);
      assertEquals(sequence.map(({ message }) => message), quarterFrames(timecode));
      assertAlmostEquals(sequence[0].time, midi.timecodeToMs(timecode) - origin, 1e-9);
    }
  }
});

Deno.test("after a long block the time code goes on where it ran dry", async () => {
  const clock = new midi.VirtualClock();
  const slow = blockable(clock);
  await using system = await midi.openLoopback({ clock: slow });
  const heard = [];
  (await system.createInput("video")).on("quarterFrame", ({ message }) => heard.push(message));
  using leader = new TimecodeClock(await system.openOutput("video"));
  leader.start();
  slow.block(3000);
  await clock.advance(4000);
  const expected = Array.from({ length: 25 }, (_, index) => midi.timecodeFromFrames(2 * index, 25));
  assertEquals(heard.slice(0, 200), expected.flatMap(quarterFrames));
  assertEquals(leader.position, 2010);
});

Deno.test("clearing the output stops the clock, and closing the output closes it", async () => {
  await using r = await rig();
  const leader = new TimecodeClock(r.output);
  leader.start();
  await r.clock.advance(85);
  r.output.clear();
  r.heard.length = 0;
  await r.expect(2000);
  assertEquals([leader.isRunning, leader.position], [false, 80]);
  leader.start();
  await r.output.close();
  leader.stop();
  assertThrows(() => leader.start(), Error, "time code clock is closed");
});

Deno.test("a bad value throws, and leaves the clock running", async () => {
  await using r = await rig();
  assertThrows(() => new TimecodeClock(r.input), TypeError, "needs an open output");
  assertThrows(() => new TimecodeClock(r.output, { fps: 30 }), TypeError, 'no option "fps"');
  assertThrows(() => new TimecodeClock(r.output, { framesPerSecond: 50 }), RangeError, "29.97");
  using leader = new TimecodeClock(r.output);
  leader.start();
  assertThrows(() => leader.seek(-1), RangeError, "position");
  assertThrows(() => leader.seek("00:00:00:25"), RangeError, "frames");
  assertThrows(() => leader.seek(parseTimecode("00:00:00:00", 30)), RangeError, "the clock's, 25");
  assertThrows(() => leader.start({ at: NaN }), RangeError, "at");
  await r.clock.advance(100);
  assertEquals(leader.position, 100);
});
