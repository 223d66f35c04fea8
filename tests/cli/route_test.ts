import { assertEquals } from "@std/assert";
import { controlChange, noteOn, programChange } from "@tactus/midi";
import { jackTest } from "../support/jack.ts";
import { assertFails, launchOnJack, rig, tactus } from "./support.ts";

jackTest(
  "route applies its options, survives replugging, and ends its notes on Ctrl-C",
  async () => {
    await using devices = await rig();
    let synth = await devices.synth();
    let keyboard = await devices.keyboard();
    await using running = launchOnJack([
      ...[
        "route",
        "keys",
        "synth",
        "--channels",
        "1-2",
        "--types",
        "note,control-change",
        "--notes",
        "C-1-C4",
      ],
      ...[
        "--to-channel",
        "5",
        "--transpose",
        "–12 ",
        "--controllers",
        "1:74",
        "--velocity",
        "40 .. 110",
      ],
      ...["--delay", "5ms"],
    ]);
    await running.says("Routing");
    const left = [noteOn(3, 60, 1), noteOn(1, 61, 1), programChange(1, 1)];
    keyboard.send([...left, controlChange(2, 1, 9), noteOn(1, 60, 127)]);
    await synth.hears(2);
    await keyboard.close();
    assertEquals(await synth.hears(3), [
      "controlChange channel=5 controller=74 value=9",
      "noteOn channel=5 note=C3 velocity=110",
      "noteOn channel=5 note=C3 velocity=0",
    ]);

    await synth.input.close();
    await running.says('synth" is gone');
    [synth, keyboard] = [await devices.synth(), await devices.keyboard()];
    await running.says('keys" is back');
    await running.says('synth" is back');
    // A returning output first gets the four messages that silence the channel that was played.
    await synth.hears(4);
    keyboard.send(noteOn(1, 48, 1));
    await synth.hears(5);
    running.kill("SIGINT");
    assertEquals((await running.ended()).code, 0, running.stderr);
    assertEquals((await synth.hears(6)).slice(4), [
      "noteOn channel=5 note=C2 velocity=40",
      "noteOn channel=5 note=C2 velocity=0",
    ]);
  },
);

Deno.test("route refuses wrong options before it opens anything", async () => {
  const cases = [
    ["a", /two ports/],
    ["a b --notes C5-C4", /--notes must be/],
    ["a b --transpose 1.5", /--transpose must be/],
    ["a b --controllers 1:2,1:3", /renumbers 1 twice/],
    ["a b --velocity 0", /--velocity must be/],
    ["a b --only tempo", /--types must be/],
    ["a b --delay 20", /with its unit/],
  ];
  for (const [line, pattern] of cases) {
    assertFails(await tactus(["route", ...line.split(" ")], { flags: [] }), 2, pattern);
  }
});
