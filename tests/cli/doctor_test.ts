import { assert, assertEquals, assertMatch } from "@std/assert";
import { commandFor } from "../../cli/shell/remedy.ts";
import { installCommands } from "../../ffi/rtmidi/library.ts";
import { jackTest } from "../support/jack.ts";
import { standInTest, windowsTest } from "../support/windows.ts";
import { assertFails, jsonLines, lines, onJack, rig, scratch, tactus } from "./support.ts";

const statuses = ({ stdout }) => jsonLines(stdout).map(({ name, status }) => `${name} ${status}`);

jackTest("doctor finds a setup that works, and sends its devices nothing", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  const report = await onJack(["doctor", "--json"]);
  assertEquals(statuses(report), [
    "runtime ok",
    "permissions ok",
    "rtmidi ok",
    "jack ok",
    "ports ok",
    "loop ok",
  ]);
  assertMatch(report.stdout, /"Version \d.*"0 inputs and 1 output on jack"/s);
  assertEquals([report.code, report.stderr, synth.events], [0, "", []]);
});

jackTest("doctor gives the command that starts a missing server", async ({ server }) => {
  server.kill();
  await server.ended();
  const { code, stdout, stderr } = await onJack(["doctor"]);
  assertMatch(stdout, /^failed +jack .*no JACK server.*\n +run: jackd -d alsa$/m);
  assertEquals([code, stderr], [1, "tactus: MIDI does not work yet: see jack\n"]);
});

Deno.test("doctor names the permissions that it lacks", async () => {
  const { code, stdout } = await tactus(["doctor"], { flags: [] });
  assertMatch(
    stdout,
    /^failed +permissions +Missing --allow-ffi.*\n +run: deno run -A .*mod.ts"? doctor$/m,
  );
  assertEquals(code, 1);
});

Deno.test("doctor tells of a variable that names no RtMidi", async () => {
  using folder = scratch();
  const env = { TACTUS_RTMIDI_PATH: folder.write("not.so", "text") };
  const report = await tactus(["doctor", "--json"], { env });
  assertEquals([report.code, statuses(report).at(-1)], [1, "rtmidi failed"]);
  assertMatch(jsonLines(report.stdout).at(-1).fix, /set TACTUS_RTMIDI_PATH/);
});

Deno.test("the command that installs RtMidi is the one for the system", () => {
  const fix = (os, release = "") => commandFor(installCommands(os), release);
  assertEquals(fix("linux", "ID=ubuntu\nID_LIKE=debian"), "sudo apt install librtmidi-dev");
  assertEquals(fix("linux", "ID=fedora"), "sudo dnf install rtmidi");
  assertEquals(fix("linux", "ID=manjaro\nID_LIKE=arch"), "sudo pacman -S rtmidi");
  assertEquals(fix("darwin"), "brew install rtmidi");
  assertMatch(fix("windows"), /^pacman -S mingw/);
});

function timings(report) {
  assertEquals([report.code, report.stderr], [0, ""]);
  const [setup, ...rows] = jsonLines(report.stdout);
  for (const { event, median, p95, max, count } of rows) {
    assert(event === "timing" && count >= 40 && -1 < median && median <= p95 && p95 <= max);
    assert(max > 0 && max < 60_000);
  }
  return { setup, names: rows.map(({ name }) => name) };
}

Deno.test("doctor --timing needs no library and no port", async () => {
  using folder = scratch();
  const env = { TACTUS_RTMIDI_PATH: folder.path("absent") };
  const { setup, names } = timings(await tactus(["doctor", "--timing", "--json"], { env }));
  assertEquals(names, ["thread", "threadBusy", "setTimeout"]);
  assertMatch(`${setup.runtime} ${setup.backend} ${setup.loop}`, /^Tactus \d.* none .* none /);
});

jackTest("doctor --timing prints a short report, and sends devices nothing", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  const { code, stdout, stderr } = await onJack(["doctor", "--timing"]);
  assertMatch(stdout, /^backend +jack, RtMidi \d.*\nloop +a virtual port$/m);
  assertMatch(stdout, /^Round trip( +\d+\.\d{3}){3} +100$/m);
  assertEquals([code, stderr, lines(stdout).length, synth.events], [0, "", 10, []]);
});

jackTest("doctor --timing times a named loop, and says when it is none", async () => {
  await using devices = await rig();
  const [socket, back] = [await devices.synth("socket"), await devices.keyboard("back")];
  const args = ["doctor", "--timing", "--json", "--port", "socket", "--input", "back"];
  const open = await onJack(args);
  assertMatch(open.stderr, /^tactus: .* 0 of 100 messages came back: is ".*socket" connected/);
  assertEquals(open.code, 1);
  assert(socket.events.every(({ message }) => message.type === "noteOff"));
  devices.midi.route(socket.input, back);
  assertEquals(timings(await onJack(args)).names.at(-1), "roundTrip");
});

Deno.test("doctor refuses a port that it would not use", async () => {
  assertFails(await tactus(["doctor", "--port", "x"]), 2, /--port needs --timing/);
  assertFails(await tactus(["doctor", "--timing", "--input", "x"]), 2, /--input needs a --port/);
  assertFails(await tactus(["doctor", "--timing"], { flags: [] }), 1, /--allow-ffi/);
});

windowsTest("doctor says nothing of RtMidi on Windows, which needs none", async () => {
  const report = await tactus(["doctor", "--json"]);
  assertMatch(statuses(report).join(), /^runtime ok,permissions ok,winmm ok,ports (ok|note)$/);
  assertEquals([report.code, report.stderr], [0, ""]);
});

standInTest("doctor --timing goes round a looped port of WinMM", async () => {
  const [{ name }] = jsonLines((await tactus(["ports", "--json"])).stdout);
  const { setup, names } = timings(await tactus(["doctor", "--timing", "--json", "-p", name]));
  assertEquals([setup.backend, names.at(-1)], ["winmm", "roundTrip"]);
});
