import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { TempoMap } from "@tactus/midi";
import { song } from "../../examples/demo/song.ts";
import { needs } from "../support/needs.ts";
import { ROOT, start } from "../support/process.ts";
import { result, terminal } from "./support.ts";

Deno.test("the demo runs in a pipe, with no permission", async () => {
  await using demo = start(Deno.execPath(), ["task", "--quiet", "demo"], { cwd: ROOT });
  const { code, stdout, stderr } = await result(demo);
  assertEquals([code, stderr], [0, ""]);
  for (
    const text of [
      "40 F8 5A     timingClock\n",
      "nrpn channel=1 number=1234 value=8000",
      "Channel 1 holds C4 and E4; volume is 110; NRPN 1234 is 8000",
      "400 ms    noteOn channel=1 note=A4 velocity=100",
      " 1  program 4 (Electric Piano 1)  F3 A3 C4 E4 G4",
    ]
  ) assertStringIncludes(stdout, text);
  assertEquals(stdout.split("\n").filter((line) => line.length > 80 || line.includes("\x1b")), []);
  assert(new TempoMap(song).duration < 5000);
});

needs("tmux", "bash")(
  "on a terminal, the demo shows the live screen and ends by itself",
  async () => {
    await using screen = await terminal(`'${Deno.execPath()}' task demo`);
    await screen.shows(/tactus +synth +q quits[^]*Sawtooth Lead/);
    assertMatch(await screen.shows(/status=\d/), /Synth Bass 1[^]*status=0 {2}echo/);
    assert(await screen.isRestored());
  },
);
