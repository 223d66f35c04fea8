import { assert, assertEquals, assertRejects } from "@std/assert";
import { measureLateness } from "@tactus/midi/ffi";

Deno.test("measureLateness gives a figure for each offset, and none is early", async () => {
  const lateness = await measureLateness([0, 20, 20, 45.5]);
  assertEquals(lateness.length, 4);
  assert(lateness.every((ms) => ms > -0.001 && ms < 60_000), `${lateness}`);
  assertEquals(await measureLateness([]), []);
});

Deno.test("measureLateness refuses offsets that do not rise from 0", async () => {
  for (const offsets of [[2, 1], [-1], [NaN], [Infinity], ["1"], new Array(2)]) {
    await assertRejects(() => measureLateness(offsets), RangeError, "offsets must be");
  }
  await assertRejects(() => measureLateness(100), TypeError, "offsets must be");
});
