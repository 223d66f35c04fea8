// The command on WinMM's ports.
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { noteOn } from "@tactus/midi";
import { ROOT, start, until } from "../support/process.ts";
import { collect, messagesOf, sysexOf } from "../support/traffic.ts";
import { standInTest } from "../support/windows.ts";
import { withStandIn } from "./stand_in.ts";

function tactus(args, env = {}) {
  const flags = ["run", "--quiet", "--no-config", "-A", `${ROOT}cli/mod.ts`];
  return start(Deno.execPath(), [...flags, ...args], { env: { NO_COLOR: "1", ...env } });
}

standInTest("WinMM: tactus ports lists the ports by their Unicode names", async () => {
  await using command = tactus(["ports"], { LOOPMM_PORTS: "シンセ|Flöte" });
  assertEquals([(await command.ended()).code, command.stderr], [0, ""]);
  assertEquals(command.stdout.match(/シンセ|Flöte/g), ["シンセ", "Flöte", "シンセ", "Flöte"]);
});

withStandIn("tactus send sends a .syx file, and names a port that is busy", async ({ midi }) => {
  const events = collect(await midi.openInput("Loop A"));
  const file = Deno.makeTempFileSync({ suffix: ".syx" });
  Deno.writeFileSync(file, Uint8Array.of(0xf0, ...sysexOf(2000).data, 0xf7));
  await using sent = tactus(["send", "-p", "Loop A", file], { LOOPMM_RATE: "3125" });
  assertEquals((await sent.ended()).code, 0, sent.stderr);
  Deno.removeSync(file);
  await until(() => events.length === 1);
  assertEquals(messagesOf(events), [sysexOf(2000)]);

  await midi.openOutput("Loop B");
  await using refused = tactus(["send", "-p", "Loop B", "noteOn", "1", "C4", "100"]);
  assert(!(await refused.ended()).success);
  assertStringIncludes(refused.stderr, "another program is using it");
});

withStandIn("tactus monitor shows what comes in", async ({ midi }) => {
  const output = await midi.openOutput("Loop B");
  await using command = tactus(["monitor", "Loop B", "--count", "1", "--json"]);
  const sending = setInterval(() => output.send(noteOn(3, 61, 99)), 50);
  const { code } = await command.ended().finally(() => clearInterval(sending));
  assertEquals(code, 0, command.stderr);
  const line = JSON.parse(command.stdout);
  assertEquals([line.port, line.message], ["Loop B", noteOn(3, 61, 99)]);
});

standInTest("WinMM: tactus doctor --timing times a loop, in a report of plain text", async () => {
  await using command = tactus(["doctor", "--timing", "--port", "Loop A"]);
  assertEquals([(await command.ended()).code, command.stderr], [0, ""]);
  assertMatch(command.stdout, /^machine +windows [^\\]+\nbackend +winmm$/m);
  assertMatch(command.stdout, /^Round trip .* 100$/m);
});
