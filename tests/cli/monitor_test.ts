import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import * as midi from "@tactus/midi";
import { jackTest, jackTestWith } from "../support/jack.ts";
import { start, until } from "../support/process.ts";
import { assertFails, jsonLines, launchOnJack, lines, onJack, result, rig } from "./support.ts";

const messagesIn = (text) => lines(text).map((line) => line.replace(/^ *\d+\.\d{3} {2}/, ""));

jackTest("a bare monitor shows a knob's NRPN, and hides the clock", async () => {
  await using devices = await rig();
  const keys = await devices.keyboard();
  await using monitor = launchOnJack(["monitor"]);
  await monitor.says('Listening to "rig:keys"');
  // A busy machine can pull the halves of one turn apart, so the knob keeps turning.
  await until(async () => {
    keys.send(midi.timingClock());
    for (const message of midi.nrpnMessages(1, 1234, 8000)) keys.send(message);
    await keys.drain();
    return monitor.stdout.includes(
      "rig:keys  nrpn channel=1 number=1234 value=8000  # number 9:82",
    );
  });
  monitor.kill("SIGINT");
  assertEquals((await monitor.ended()).code, 0);
  assert(!monitor.stdout.includes("timingClock") && !monitor.stdout.includes("\x1b"));
});

jackTestWith("jack_midiseq")("a bare monitor hears a program that starts later", async () => {
  await using monitor = launchOnJack(["monitor", "--json", "--only", "noteOn", "-n", "1"]);
  await monitor.says("There is no input yet");
  await using _sequencer = start("jack_midiseq", ["seq", "12000", "0", "60", "4000"]);
  const { code, stdout } = await result(monitor);
  const [{ time, ...line }, ...more] = jsonLines(stdout);
  assertEquals(line, { event: "message", port: "seq:out", message: midi.noteOn(1, 60, 64) });
  assertEquals([code, more, typeof time], [0, [], "number"]);
});

jackTest("monitor follows a keyboard that is plugged in again, named or not", async () => {
  await using devices = await rig();
  await using bare = launchOnJack(["monitor"]);
  await using named = launchOnJack(["monitor", "--wait", "KEYS"]);
  const bothSay = (text) => Promise.all([bare.says(text), named.says(text)]);
  const keys = await devices.keyboard();
  await bothSay("Listening");
  await keys.close();
  await bothSay('"rig:keys" is gone');
  const again = await devices.keyboard();
  await named.says('"rig:keys" is back');
  await until(() => bare.stderr.split("Listening").length === 3);
  again.send(midi.songStart());
  again.send(midi.songStop());
  await bothSay("songStop");
  assertEquals(messagesIn(named.stdout), ["songStart", "songStop"]);
  assertEquals(messagesIn(bare.stdout), ["rig:keys  songStart", "rig:keys  songStop"]);
});

jackTest("monitor filters what comes to its virtual port", async () => {
  await using devices = await rig();
  const options = "--virtual ear --raw --clock -c 2-3 --hide pitchBend --middle-c 3 --count 4";
  await using monitor = launchOnJack(["monitor", ...options.split(" ")]);
  await monitor.says("Listening");
  const output = await devices.midi.openOutput("ear");
  output.on("disconnect", () => {});
  for (
    const message of [
      midi.timingClock(),
      midi.programChange(1, 1),
      midi.pitchBend(2, 1),
      ...midi.controllerMessages(2, 7, 12805),
      midi.noteOff(3, 60, 0),
      midi.songStop(),
    ]
  ) output.send(message);
  assertEquals(messagesIn((await result(monitor)).stdout), [
    "timingClock",
    "controlChange channel=2 controller=7 value=100  # volume",
    "controlChange channel=2 controller=39 value=5  # volumeLsb",
    "noteOff channel=3 note=C3 velocity=0",
  ]);
});

jackTest("monitor --state prints plain pictures into a pipe", async () => {
  await using devices = await rig();
  const keys = await devices.keyboard();
  await using monitor = launchOnJack(["monitor", "--state"]);
  await monitor.says("Listening");
  keys.send(midi.programChange(2, 19));
  keys.send(midi.noteOn(2, "E4"));
  await monitor.says(" 2  program 19 (Church Organ)  E4\n");
  assert(!monitor.stdout.includes("\x1b"));
});

jackTest("monitor lists the ports when a name matches none", async () => {
  await using devices = await rig();
  await devices.keyboard();
  assertFails(await onJack(["monitor", "drums"]), 1, /no port matches \(available: "rig:keys"\)/);
});

jackTest("monitor ends with an error when the server goes", async ({ server }) => {
  await using monitor = launchOnJack(["monitor", "--virtual", "ear"]);
  await monitor.says("Listening");
  server.kill();
  const { code, stderr } = await result(monitor);
  assertEquals(code, 1);
  assertMatch(lines(stderr).at(-1), /^tactus: /);
  assertStringIncludes(stderr, "The JACK server has gone");
});
