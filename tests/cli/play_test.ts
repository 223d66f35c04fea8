import { assertEquals, assertMatch } from "@std/assert";
import { controlChange, noteOff, noteOn, programChange } from "@tactus/midi";
import { jackTest } from "../support/jack.ts";
import {
  assertFails,
  FIELD,
  jsonLines,
  launchOnJack,
  onJack,
  result,
  rig,
  scratch,
  songBytes,
  tactus,
} from "./support.ts";

const SONG = songBytes(
  [0, programChange(1, 5)],
  [0, noteOn(1, "C4", 100)],
  [60_000, noteOff(1, "C4")],
  [100_000, noteOn(1, "E4", 100)],
  [100_100, noteOff(1, "E4")],
  [101_000, controlChange(1, 7, 1)],
);
const notesIn = (heard) =>
  heard.flatMap((line) => /^noteOn .*note=(\S+) velocity=100/.exec(line)?.[1] ?? []);

jackTest("play sends a whole song at its speed, and tells its progress", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  const { code, stdout, stderr } = await onJack(["play", "-", "--speed", "100", "--json"], {
    input: SONG,
  });
  assertEquals([code, stderr], [0, ""]);
  assertEquals(await synth.hears(6), [
    "programChange channel=1 program=5",
    "noteOn channel=1 note=C4 velocity=100",
    "noteOff channel=1 note=C4 velocity=64",
    "noteOn channel=1 note=E4 velocity=100",
    "noteOff channel=1 note=E4 velocity=64",
    "controlChange channel=1 controller=7 value=1",
  ]);
  const events = jsonLines(stdout);
  assertEquals(events[0], { event: "playing", port: "rig:synth", position: 0, duration: 101_000 });
  assertEquals(events.at(-1), { event: "ended", position: 101_000, duration: 101_000 });
});

jackTest("play --start brings the instrument to the song's state there", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  const last = synth.input.waitFor("controlChange", {
    where: ({ message }) => message.value === 1,
  });
  const played = await onJack(["play", "-", "--start", "1:40"], { input: SONG });
  assertEquals([played.code, played.stdout], [0, ""]);
  await last;
  const heard = await synth.hears(1);
  assertEquals([heard.includes("programChange channel=1 program=5"), notesIn(heard)], [true, [
    "E4",
  ]]);
  assertFails(
    await onJack(["play", "-", "--start", "2:00"], { input: SONG }),
    1,
    /song ends at 1:41.000/,
  );
});

for (const loop of [["--loop", "--speed", "10"], ["--loop-end", "100.2"]]) {
  jackTest(`play ${loop[0]} repeats from the start position, and reports as it goes`, async () => {
    using folder = scratch();
    await using devices = await rig();
    const synth = await devices.synth();
    await using play = launchOnJack([
      "play",
      folder.write("a.mid", SONG),
      "--start=100",
      "--json",
      ...loop,
    ]);
    for (let lap = 0; lap < 3; lap++) await synth.input.waitFor("noteOff", { timeout: 40_000 });
    assertEquals(notesIn(await synth.hears(1)).slice(0, 3), ["E4", "E4", "E4"]);
    await play.says('{"event":"progress","position":10');
  });
}

jackTest("Ctrl-C ends the note that play has started", async () => {
  using folder = scratch();
  await using devices = await rig();
  const synth = await devices.synth();
  await using play = launchOnJack(["play", folder.write("a.mid", SONG)]);
  await synth.hears(2);
  play.kill("SIGINT");
  assertEquals((await play.ended()).code, 130);
  assertEquals((await synth.hears(3))[2], "noteOn channel=1 note=C4 velocity=0");
});

jackTest("play fails when its device goes", async () => {
  using folder = scratch();
  await using devices = await rig();
  const synth = await devices.synth();
  await using play = launchOnJack(["play", folder.write("a.mid", SONG)]);
  await synth.hears(2);
  await synth.input.close();
  const { code, stderr } = await result(play);
  assertEquals(code, 1);
  assertMatch(stderr, /^Playing .*\ntactus: .*"rig:synth".*\n$/);
});

jackTest("play --virtual warns of repairs, and waits for Enter", async () => {
  await using devices = await rig();
  const path = `${FIELD}/track_length_too_long.mid`;
  await using play = launchOnJack(["play", path, "--virtual", "song"], { stdin: "piped" });
  await play.says("then press Enter");
  const ear = await devices.listenTo("song");
  ear.input.on("disconnect", () => {});
  await play.child.stdin.close();
  assertEquals(notesIn(await ear.hears(4)), ["C4", "E4"]);
  assertMatch((await result(play)).stderr, /^warning: track 0, offset 18/);
});

Deno.test("play refuses what is no song before it opens a port", async () => {
  const refused = await tactus(["play", `${FIELD}/web_page.mid`], { flags: ["--allow-read"] });
  assertFails(refused, 1, /Cannot read ".*web_page.mid" as/);
});

const TWO_PORTS = `Format 1, 2 tracks, 500 ticks a quarter note
  0 0 pc 1 5
  0 1 midiPort port=1
  0 1 pc 1 6`;

jackTest("play gives each port of a song its own -p", async () => {
  await using devices = await rig();
  const [piano, drums] = [await devices.synth("piano"), await devices.synth("drums")];
  const second = (await devices.midi.listOutputs()).find(({ name }) => /drums/.test(name)).name;
  const programs = async (synth, count) => (await synth.hears(count)).map((line) => line.at(-1));
  const play = (...words) => onJack(["play", "-", "--json", ...words], { input: TWO_PORTS });
  const [playing] = jsonLines((await play("-p", "piano", "-p", "drums")).stdout);
  assertEquals([playing.port, playing.ports], ["rig:piano", ["rig:piano", second]]);
  assertEquals([await programs(piano, 1), await programs(drums, 1)], [["5"], ["6"]]);

  const [warning] = jsonLines((await play("-p", "piano", "-p", "pian", "-p", "drums")).stdout);
  assertEquals([warning.kind, warning.port], ["idlePort", second]);
  assertEquals([await programs(piano, 3), await programs(drums, 1)], [["5", "5", "6"], ["6"]]);
});

jackTest("play names the port of a song that has no -p", async () => {
  await using devices = await rig();
  await devices.synth();
  const input = TWO_PORTS.replace("port=1", "port=2");
  assertFails(
    await onJack(["play", "-", "-p", "synth", "-p", "synth"], { input }),
    1,
    /for port 2/,
  );
});
