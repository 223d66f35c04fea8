import { assertEquals } from "@std/assert";
import { openLoopback, VirtualClock } from "@tactus/midi";
import { plain } from "../../cli/shell/terminal.ts";
import { Assembler } from "../../cli/show/assemble.ts";
import { describe } from "../../cli/show/describe.ts";

/** The lines for steps that are bytes, or milliseconds that pass. */
async function shown(steps, options = {}) {
  const clock = new VirtualClock();
  await using midi = await openLoopback({ clock });
  const input = await midi.createInput("keys", options);
  const lines = [];
  new Assembler(input, ({ time, message }) => {
    lines.push(`${time} ${describe(message, plain).replace(/ channel=1| {2}#.*/g, "")}`);
  });
  for (const step of steps) {
    if (typeof step !== "number") midi.inject("keys", step);
    await clock.advance(typeof step === "number" ? step : 0);
  }
  await input.close();
  return lines;
}

const SELECT = [0xb0, 99, 9, 98, 82];

Deno.test("a parameter takes the place of its control changes", async () => {
  assertEquals(await shown([SELECT, 1, [6, 62], 1, [38, 64], 500, [38, 65], 500]), [
    "2 nrpn number=1234 value=8000",
    "502 nrpn number=1234 value=8001",
  ]);
  assertEquals(await shown([SELECT, [6, 5, 6, 5], 10, SELECT, [6, 7, 96, 1], 500]), [
    "0 nrpn number=1234 value=5 bits=7",
    "0 nrpn number=1234 value=5 bits=7",
    "10 nrpn number=1234 value=7 bits=7",
    "10 nrpn number=1234 value=1 action=increment",
  ]);
});

Deno.test("the halves of a controller make one line, in either order", async () => {
  const expected = ["0 controller number=7 value=12805"];
  assertEquals(await shown([[0xb0, 7, 100, 39, 5], 500]), expected);
  assertEquals(await shown([[0xb0, 39, 5, 7, 100], 500], { lsbFirst: true }), expected);
});

Deno.test("what waits for its other half keeps its place in the order", async () => {
  assertEquals(await shown([[0xb0, 0, 1], 1, [0xc0, 5], SELECT, [6, 3], 1, [0xfa], 500]), [
    "0 controlChange controller=0 value=1",
    "1 programChange program=5",
    "1 nrpn number=1234 value=3 bits=7",
    "2 songStart",
  ]);
});

Deno.test("control changes that make no value are shown as they are, also at the end", async () => {
  assertEquals(await shown([[0xb0, 45, 1], SELECT, 500, [0xfa], [0xb0, 1, 2]]), [
    "0 controlChange controller=45 value=1",
    "0 controlChange controller=99 value=9",
    "0 controlChange controller=98 value=82",
    "500 songStart",
    "500 controlChange controller=1 value=2",
  ]);
});
