import { assert, assertEquals } from "@std/assert";
import * as midi from "@tactus/midi";
import { jackTest } from "../support/jack.ts";
import { EVERY_EVENT, sent } from "./reading.ts";
import { FIELD, jsonLines, launchOnJack, onJack, result, rig, scratch, tactus } from "./support.ts";

const SONG = midi.writeMidiFile({ format: 2, division: 96, tracks: [EVERY_EVENT, EVERY_EVENT] });

Deno.test("dump reads what it printed for a song", async () => {
  const text = await tactus(["dump"], { input: SONG });
  assertEquals(await tactus(["dump"], { input: text.stdout }), text);
  const json = (await tactus(["dump", "--json"], { input: SONG })).stdout;
  const messagesIn = (text) => jsonLines(text).flatMap(({ message }) => message ?? []);
  const again = await tactus(["dump", "--json"], { input: json });
  assertEquals(messagesIn(again.stdout), messagesIn(json));
});

Deno.test("send takes the messages of a printed song, and says that times are lost", async () => {
  for (const args of [["dump"], ["dump", "--json"], ["convert", "-", "-"]]) {
    const { hex, notices } = await sent((await tactus(args, { input: SONG })).stdout);
    assertEquals(hex, Array(2).fill("F0 43 10 20 F7, F0 F7, F3 03, E0 00 00").join(", "));
    assertEquals(notices.map(({ kind }) => kind), ["metaEvent"]);
  }
});

Deno.test("what dump printed for a song converts back to it", async () => {
  using folder = scratch();
  const playingOrder = (bytes) =>
    midi.timeline(midi.parseMidiFile(bytes))
      .map(({ message: { original: _, ...message }, ...place }) => ({ ...place, message }));
  for (const args of [["dump"], ["dump", "--json"]]) {
    const input = (await tactus(args, { input: SONG })).stdout;
    const { stderr } = await tactus(["convert", "-", folder.path("a.mid"), "-f"], { input });
    assertEquals([stderr, playingOrder(Deno.readFileSync(folder.path("a.mid")))], [
      "",
      playingOrder(SONG),
    ]);
  }
});

Deno.test("single lines of dump can be sent, and warnings between them are passed over", async () => {
  const { stdout, stderr } = await tactus(["dump", `${FIELD}/track_length_too_long.mid`]);
  const [line] = /.*noteOn.*\n/.exec(stdout);
  assert(stderr.startsWith("warning"));
  assertEquals((await sent(line + stderr + line)).hex, "90 3C 64, 90 3C 64");
});

Deno.test("a line of monitor is read whatever its port is called", async () => {
  for (
    const port of [
      "",
      "Keystation 49 MIDI 1  ",
      "USB controller      ",
      "controller 2  ",
      "sysex  ",
      "songStop  ",
      "on air  ",
      "cc 1  ",
      "a  noteOn  b  ",
      "Synth #2; in // out  ",
      '"90 3C 64  ',
      "キーボード・ポート・その一・その二・その三  ",
      "USB controller ",
    ]
  ) {
    const text =
      `Listening to "it"\n   1.204  ${port}controlChange channel=1 controller=7 value=9  # volume\n` +
      `1234.500  ${port}controller channel=1 number=7 value=129\n  -0.001  ${port}songStart`;
    for (const input of [text, text.slice(text.indexOf("\n") + 1)]) {
      assertEquals([port, (await sent(input)).hex], [port, "B0 07 09, B0 07 01, B0 27 01, FA"]);
    }
  }
  assertEquals((await sent("1.000  noteOn 1 60 1  noteOff 1 60 0")).hex, "90 3C 01, 80 3C 00");
});

for (const flags of [[], ["--json"]]) {
  jackTest(`what "monitor ${flags}" prints, send sends again`, async () => {
    await using devices = await rig();
    const keys = await devices.keyboard();
    const synth = await devices.synth();
    await using monitor = launchOnJack(["monitor", "--count", "3", ...flags]);
    await monitor.says("Listening to");
    const messages = [
      midi.pitchBend(1, -5),
      ...midi.nrpnMessages(2, 1234, 8000),
      midi.sysex([0x7e, 0x7f, 9, 1]),
    ];
    keys.send(messages);
    const { stdout } = await result(monitor);
    assertEquals((await onJack(["send", "-p", "synth"], { input: stdout })).code, 0);
    assertEquals(
      await synth.hears(messages.length),
      messages.map((each) => midi.formatMessage(each)),
    );
  });
}
