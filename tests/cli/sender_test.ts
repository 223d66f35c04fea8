import { assertAlmostEquals, assertEquals } from "@std/assert";
import { DIN_BYTES_PER_SECOND, MidiSystem, sysex, VirtualClock } from "@tactus/midi";
import { Sender } from "../../cli/shell/sender.ts";

Deno.test("with --rate din, --gap starts when the cable has carried a SysEx", async () => {
  const clock = new VirtualClock();
  const starts = [];
  await using midi = new MidiSystem({
    listPorts: () => [{ name: "din", direction: "output" }],
    openOutput: () => ({ write: () => void starts.push(clock.now()), close() {} }),
  }, { clock });
  const output = await midi.openOutput("din", { bytesPerSecond: DIN_BYTES_PER_SECOND });
  const sender = new Sender(output, 50);
  const second = sysex(new Uint8Array(DIN_BYTES_PER_SECOND - 2));
  await clock.run(sender.send([second, second]).then(() => sender.send([second])));
  assertEquals(starts.length, 3);
  starts.forEach((time, index) => assertAlmostEquals(time, index * 1050, 1));
});
