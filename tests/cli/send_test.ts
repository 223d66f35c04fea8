import { assert, assertEquals, assertMatch } from "@std/assert";
import { jackTest, jackTestWith } from "../support/jack.ts";
import { start } from "../support/process.ts";
import {
  assertFails,
  FIELD,
  jsonLines,
  launchOnJack,
  onJack,
  result,
  rig,
  scratch,
  tactus,
} from "./support.ts";

const encoder = new TextEncoder();

jackTestWith("jack_midi_dump", "stdbuf")("another program hears a note, and its end", async () => {
  await using listener = start("stdbuf", ["-oL", "jack_midi_dump"]);
  const sent = await onJack(["send", "-w", "-p", "midi-monitor", "noteOn", "1", "C4", "100"]);
  assertEquals(sent, { code: 0, stdout: "", stderr: "" });
  await listener.says("90 3c 00");
  assertMatch(listener.stdout, /90 3c 64[^]*90 3c 00/);
});

jackTest("send takes words, hex and files, in order, for the only port", async () => {
  using folder = scratch();
  await using devices = await rig();
  const synth = await devices.synth();
  const { code, stdout } = await onJack([
    ...[
      "send",
      "--json",
      "pitchBend",
      "1",
      "-8192",
      "programChange",
      "2",
      "5",
      "b0 07 64",
      "0A",
      "40",
    ],
    folder.write("raw.syx", [0xf0, 1, 0xf7]),
    folder.write("text.syx", "F0 02\r\nF7\r\n"),
    "controller 3 volume 12805",
  ]);
  assertEquals(await synth.hears(8), [
    "pitchBend channel=1 value=-8192",
    "programChange channel=2 program=5",
    "controlChange channel=1 controller=7 value=100",
    "controlChange channel=1 controller=10 value=64",
    "sysex 01",
    "sysex 02",
    "controlChange channel=3 controller=7 value=100",
    "controlChange channel=3 controller=39 value=5",
  ]);
  assertEquals([code, jsonLines(stdout)], [0, [{
    event: "sent",
    port: "rig:synth",
    messages: 8,
    bytes: 23,
  }]]);
});

Deno.test("send checks all its arguments before it opens a port", async () => {
  using folder = scratch();
  const refused = (...words) => tactus(["send", ...words], { flags: ["--allow-read"] });
  assertFails(await refused("F8", "noteOn 1 H4 1"), 2, /"noteOn 1 H4 1".*"H4" is no note/);
  assertFails(
    await refused("90", "3C"),
    2,
    /Cannot send "90 3C": Message with status 90 is cut off/,
  );
  assertFails(await refused(folder.write("a.syx", "F0 F7\nF0 1G F7")), 1, /a.syx", line 2: "1G"/);
  assertFails(await refused(folder.write("b.syx", "")), 1, /b.syx" as it holds no message/);
  assertFails(await refused(`${FIELD}/clean.mid`), 1, /it is a MIDI file: use "tactus play"/);
});

jackTest("send does not guess among ports", async () => {
  assertFails(await onJack(["send", "F8"]), 1, /Cannot choose an output as there is none/);
  await using devices = await rig();
  await devices.synth("one");
  await devices.synth("two");
  assertFails(
    await onJack(["send", "F8"]),
    1,
    /there are several: name one with --port .*one", ".*two"/,
  );
});

jackTest("send passes on standard input as it comes, and stops at a wrong line", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  await using send = launchOnJack(["send", "-p", "synth"], { stdin: "piped" });
  const writer = send.child.stdin.getWriter();
  await writer.write(encoder.encode("noteOn 1 C4 100\n"));
  await synth.hears(1);
  await writer.write(encoder.encode("oops\n"));
  assertFails(await result(send), 1, /standard input, line 2: "oops"/);
  await writer.close();
  assertEquals((await synth.hears(2))[1], "noteOn channel=1 note=C4 velocity=0");
});

jackTest("send loses nothing of a long stream", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  const sent = Array.from({ length: 6000 }, (_, value) => `pitchBend channel=1 value=${value}`);
  assertEquals(
    (await onJack(["send"], { input: sent.join("\n") })).stderr,
    'Sent to "rig:synth"\n',
  );
  assertEquals(await synth.hears(sent.length), sent);
});

jackTest("--gap, --hold and --rate each make send take its time", async () => {
  await using devices = await rig();
  await devices.synth();
  for (
    const words of [
      ["--gap", "500ms", "FA FB FC F6"],
      ["--hold", "1.5s", "90 3C 64"],
      ["--rate", "din", `F0${"00".repeat(5000)}F7 F6`],
    ]
  ) {
    const before = performance.now();
    assertEquals((await onJack(["send", ...words])).code, 0);
    // Load can only make it longer.
    assert(performance.now() - before >= 1400, words[0]);
  }
});

for (const [signal, status] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]]) {
  jackTest(`${signal} ends the note and lifts the pedal that send holds`, async () => {
    await using devices = await rig();
    const synth = await devices.synth();
    await using send = launchOnJack(["send", "--hold", "600s", "B0 40 7F 90 3C 64"]);
    await synth.hears(2);
    send.kill(signal);
    assertEquals(await result(send), { code: status, stdout: "", stderr: "" });
    assertEquals((await synth.hears(4)).slice(2).sort(), [
      "controlChange channel=1 controller=64 value=0",
      "noteOn channel=1 note=C4 velocity=0",
    ]);
  });
}

jackTest("send --virtual --panic waits for Enter, and silences every channel", async () => {
  await using devices = await rig();
  await using send = launchOnJack(["send", "--virtual", "mouth", "--panic", "FC"], {
    stdin: "piped",
  });
  await send.says("then press Enter");
  const ear = await devices.listenTo("mouth");
  ear.input.on("disconnect", () => {});
  const last = ear.input.waitFor("songStop");
  await send.child.stdin.close();
  await last;
  assertEquals((await ear.hears(1)).filter((line) => line.includes("controller=123")).length, 16);
  assertEquals((await send.ended()).code, 0);
});

jackTest("send sends nothing of a dump with a SysEx that the backend cannot carry", async () => {
  using folder = scratch();
  await using devices = await rig();
  const synth = await devices.synth();
  const path = folder.write("big.syx", [0xf0, 1, 0xf7, 0xf0, ...new Uint8Array(20_000), 0xf7]);
  assertFails(await onJack(["send", path]), 1, /SysEx of 20002 bytes: the limit is 16379/);
  await onJack(["send", "songStop"]);
  assertEquals(await synth.hears(1), ["songStop"]);
});
