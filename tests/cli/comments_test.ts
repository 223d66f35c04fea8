import { assertEquals, assertMatch } from "@std/assert";
import * as midi from "@tactus/midi";
import { plain } from "../../cli/shell/terminal.ts";
import { describe, describer } from "../../cli/show/describe.ts";
import { jackTest } from "../support/jack.ts";
import { sent } from "./reading.ts";
import { launchOnJack, lines, result, rig, tactus } from "./support.ts";

const commentOf = (line) => line.split("  # ")[1];
const TIME = midi.parseTimecode("01:02:03:04", 25);

Deno.test("common SysEx is named in a comment, and its line can be sent", async () => {
  for (
    const [hex, comment] of [
      ["7E 7F 06 01", "identity request"],
      [
        "7E 10 06 02 42 51 01 00 00 02 00 01 00",
        "identity reply: manufacturer 42, family 209, model 0, version 02 00 01 00, device 16",
      ],
      [
        "7E 7F 06 02 00 20 6B 02 00 04 01",
        "identity reply: manufacturer 00 20 6B, family 2, model 132",
      ],
      ["7E 7F 09 01", "GM reset (General MIDI on)"],
      ["7E 7F 09 02", "General MIDI off"],
      ["41 10 42 12 40 00 7F 00 41", "GS reset"],
      ["43 10 4C 00 00 7E 00", "XG reset (XG System On)"],
      ["7F 7F 04 01 7F 7F", "master volume 16383 (100%)"],
      ["7F 7F 04 01 00 40", "master volume 8192 (50%)"],
      ["7F 7F 04 02 00 00", "master balance -8192"],
      ["7F 7F 04 03 00 60", "master fine tuning 50 cents"],
      ["7F 7F 04 04 00 3E", "master coarse tuning -2 semitones"],
      ["7F 7F 01 01 41 02 03 04", "time code full frame 01:02:03:04 at 29.97 fps"],
      ["7F 00 06 02", "MMC play, device 0"],
      ["7F 7F 06 44 06 01 21 02 03 04 00 03", "MMC locate 01:02:03:04 at 25 fps, deferredPlay"],
      ["7F 7F 06 47 03 00 00 00", "MMC command 47"],
      ["7F 7F 01 01 1F 7F 7F 7F", undefined],
      ["7E 7F 06 02 42", undefined],
      ["7E 7F 09 01 00", undefined],
      ["7F", undefined],
    ]
  ) {
    const line = describe(midi.parseMessage(`sysex ${hex}`), plain);
    assertEquals([commentOf(line), (await sent(line)).hex], [comment, `F0 ${hex} F7`]);
  }
});

Deno.test("only eight quarter frames in a row give a time code", () => {
  const pieces = midi.quarterFrames(TIME);
  const times = (messages) =>
    messages.map(describer(plain, {})).map(commentOf).filter((text) => text.includes("fps"));
  const forward = "time code 01:02:03:04 at 25 fps";
  assertEquals(times([...pieces.slice(3), ...pieces, ...pieces]), [forward, forward]);
  assertEquals(times(pieces.toReversed()), [`${forward}, in reverse`]);
  assertEquals(times([...pieces.toSpliced(4, 1), ...pieces.slice(4)]), []);
});

Deno.test("dump names running time code", async () => {
  const input = midi.quarterFrames(TIME).flatMap((piece) => [...midi.encode(piece), 0xf8]);
  const shown = lines((await tactus(["dump", "--hide", "timingClock"], { input })).stdout);
  assertEquals([shown[0], shown[7]], [
    "quarterFrame piece=0 value=4  # time code frames, low bits",
    "quarterFrame piece=7 value=2  # time code 01:02:03:04 at 25 fps",
  ]);
});

jackTest("monitor names running time code and MMC", async () => {
  await using devices = await rig();
  const deck = await devices.keyboard();
  await using monitor = launchOnJack(["monitor", "keys", "--count", "9"]);
  await monitor.says("Listening to");
  deck.send([...midi.quarterFrames(TIME), midi.machineControl("stop")]);
  assertMatch((await result(monitor)).stdout, /# time code 01:02:03:04 at 25 fps\n.*# MMC stop\n$/);
});
