import { assertEquals, assertMatch } from "@std/assert";
import { commandFor } from "../../cli/shell/remedy.ts";
import { installCommands } from "../../ffi/rtmidi/library.ts";
import { jackTest } from "../support/jack.ts";
import { jsonLines, onJack, rig, scratch, tactus } from "./support.ts";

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
