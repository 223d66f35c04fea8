import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { controlChange, noteOn, sysex, tempoFromBpm } from "@tactus/midi";
import {
  assertFails,
  denoArgs,
  FIELD,
  jsonLines,
  launch,
  lines,
  scratch,
  songBytes,
  tactus,
} from "./support.ts";

const SONG = songBytes(
  [0, { type: "keySignature", sharps: -3, minor: true }],
  [0, tempoFromBpm(120)],
  [0, controlChange(2, 7, 100)],
  [61_250, noteOn(1, 61, 100)],
);

Deno.test("dump shows a song's events with their times and meanings", async () => {
  using folder = scratch();
  const { code, stdout, stderr } = await tactus(["dump", folder.write("song", SONG)]);
  assertEquals(lines(stdout), [
    "Format 0, 1 track, 500 ticks a quarter note, 1:01.250 long",
    "    time   tick  track  message",
    "0:00.000      0      0  keySignature sharps=-3 minor=true  # C minor",
    "0:00.000      0      0  tempo microsecondsPerQuarter=500000  # 120 BPM",
    "0:00.000      0      0  controlChange channel=2 controller=7 value=100  # volume",
    "1:01.250  61250      0  noteOn channel=1 note=C#4 velocity=100",
    "1:01.250  61250      0  endOfTrack",
  ]);
  assertEquals([code, stderr], [0, ""]);
});

Deno.test("dump filters a song from standard input, as JSON and with no permission", async () => {
  const args = ["dump", "--json", "--hide", "meta", "-c", "1,3-5"];
  assertEquals(jsonLines((await tactus(args, { input: SONG, flags: [] })).stdout), [
    { event: "file", format: 0, division: 500, tracks: 1, duration: 61_250 },
    { event: "message", time: 61_250, tick: 61_250, track: 0, message: noteOn(1, 61, 100) },
  ]);
});

Deno.test("dump warns of repairs, and --strict refuses them", async () => {
  const path = `${FIELD}/track_length_too_long.mid`;
  const { code, stderr } = await tactus(["dump", path]);
  assertEquals(code, 0);
  assertMatch(stderr, /^warning: track 0, offset 18: The track claims/);
  const { event, kind, track, offset } = jsonLines((await tactus(["dump", path, "--json"])).stdout)
    .at(-1);
  assertEquals([event, kind, track, offset], ["warning", "trackLength", 0, 18]);
  assertFails(await tactus(["dump", path, "--strict"]), 1, /too_long.mid" strictly .*offset 18/);
});

Deno.test("dump finds a song inside a wrapper, and reads its text as it is told", async () => {
  for (const name of ["riff_wrapper", "macbinary_header"]) {
    const input = Deno.readFileSync(`${FIELD}/${name}.mid`);
    assertMatch((await tactus(["dump"], { input })).stdout, /^Format \d/);
  }
  const path = `${FIELD}/name_shift_jis.mid`;
  assertStringIncludes((await tactus(["dump", path])).stdout, 'trackName "ピアノの伴奏"');
  assertStringIncludes(
    (await tactus(["dump", path, "--encoding", "latin1"])).stdout,
    'trackName "ƒs',
  );
});

Deno.test("dump shows a .syx the same as bytes and as hex text", async () => {
  using folder = scratch();
  for (const content of [[0xf0, 0x43, 0x10, 0xf7], "\ufefff0 43\r\n10 f7\r\n"]) {
    const path = folder.write("patch.syx", content);
    assertEquals(await tactus(["dump", path]), { code: 0, stdout: "sysex 43 10\n", stderr: "" });
    assertEquals(jsonLines((await tactus(["dump", path, "--json"])).stdout), [
      { event: "message", message: { type: "sysex", data: [0x43, 0x10] } },
    ]);
  }
});

Deno.test("dump warns of bytes that make no message, and goes on", async () => {
  assertEquals(await tactus(["dump", "--middle-c", "3"], { input: [0x40, 0x90, 60, 100, 62] }), {
    code: 0,
    stdout: "noteOn channel=1 note=C3 velocity=100\n",
    stderr: "warning: offset 0: Data from 40 on has no status byte\n" +
      "warning: offset 4: Message with status 90 is cut off\n",
  });
  const input = [...new TextEncoder().encode("the end of a name"), 0xf8];
  assertEquals((await tactus(["dump", "--binary"], { input })).stdout, "timingClock\n");
});

Deno.test("dump shows a live stream as it comes", async () => {
  await using dump = launch(["dump"], { stdin: "piped" });
  const writer = dump.child.stdin.getWriter();
  await writer.write(Uint8Array.of(0xfa));
  await dump.says("songStart");
  await writer.close();
  assertEquals((await dump.ended()).code, 0);
});

Deno.test("dump says why it cannot read something", async () => {
  using folder = scratch();
  assertFails(await tactus(["dump", folder.path("no.mid")]), 1, /Cannot read ".*no.mid": /);
  assertFails(await tactus(["dump", folder.dir]), 1, /Cannot read "/);
  assertFails(
    await tactus(["dump", `${FIELD}/web_page.mid`]),
    1,
    /Cannot read ".*web_page.mid" as/,
  );
  assertFails(await tactus(["dump"]), 1, /standard input as it holds no message/);
});

Deno.test("control characters in a track's name reach no terminal", async () => {
  const text = "a\x1b]0;b\x07\u009b2J\u202e\n";
  const input = songBytes([0, { type: "trackName", text }]);
  const { stdout } = await tactus(["dump"], { input });
  assertStringIncludes(stdout, String.raw`trackName "a\u001b]0;b\u0007\u009b2J\u202e\n"`);
  const json = (await tactus(["dump", "--json"], { input })).stdout;
  assertMatch(json, /^[ -~\n]+$/);
  assertEquals(jsonLines(json)[1].message.text, text);
});

Deno.test("a closed pipe ends the command quietly", async () => {
  using folder = scratch();
  const path = folder.write(
    "long.mid",
    songBytes(...Array(8).fill([0, sysex(new Uint8Array(50_000))])),
  );
  const child = new Deno.Command(Deno.execPath(), {
    args: denoArgs(["dump", path]),
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  await child.stdout.cancel();
  assertEquals([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);
});
