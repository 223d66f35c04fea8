import { assert, assertEquals } from "@std/assert";
import { TimecodeClock, TimecodeFollower } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { block, until } from "../support/process.ts";

jackTest("time code goes out while the script is blocked, and is followed after", async () => {
  await using midi = await openRtMidi({ api: "jack" });
  using follower = new TimecodeFollower(await midi.createInput("loop"), { timeout: 500 });
  using leader = new TimecodeClock(await midi.openOutput("loop"));
  const frames = [];
  let stops = 0;
  follower.on("frame", (event) => frames.push(event));
  follower.on("stop", () => stops++);
  leader.start();
  await until(() => frames.length > 0);
  block(700);
  const unblocked = midi.clock.now();
  await until(() => frames.length >= 25);
  assert(frames.filter(({ time }) => time < unblocked).length >= 12);
  assertEquals(frames.map(({ position }) => position), frames.map((_, index) => 40 * index));
  assertEquals(stops, 0);
  leader.stop();
  await until(() => stops === 1);
});
