// How a script ends after a device has gone from under it.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { jackTest } from "../support/jack.ts";
import { startScript } from "../support/process.ts";

const PLAY = `const out = await midi.openOutput("device");
  out.playNote(tactus.noteOn(1, 60, 100), { duration: 3_600_000 });`;
const LISTEN = `(await midi.openInput("device")).on("message", () => {});`;
const WAIT_FOR_DEVICE = `const out = await midi.openOutput("device", { reconnect: true });
  const gone = out.waitFor("disconnect");`;

function check(name, { before, after = "", code, stderr = "" }) {
  jackTest(name, async () => {
    await using script = startScript(`
      const device = await openRtMidi({ api: "jack", clientName: "other" });
      await Promise.all([device.createInput("device"), device.createOutput("device")]);
      const midi = await openRtMidi({ api: "jack" });
      ${before}
      await device.close();
      ${after}`);
    assertEquals((await script.ended()).code, code, script.stderr);
    if (stderr === "") assertEquals(script.stderr, "");
    else assertStringIncludes(script.stderr, stderr);
  });
}

check("an output lost unheard gives status 1", { before: PLAY, code: 1, stderr: "Lost output" });
check("an input lost unheard gives status 1", { before: LISTEN, code: 1, stderr: "Lost input" });
check("a status of the script's own outlasts a loss", {
  before: `${PLAY} Deno.exitCode = 5;`,
  code: 5,
  stderr: "Lost output",
});
for (
  const [hearer, source] of [
    ["an error listener", `midi.on("error", () => {});`],
    ["a disconnect listener", `out.on("disconnect", () => {});`],
    ["a waiting call", `out.drain().catch(() => {});`],
  ]
) {
  check(`a loss that ${hearer} hears leaves status 0`, { before: PLAY + source, code: 0 });
}
for (const [ending, source] of [["runs out", ""], ["exits", "Deno.exit();"]]) {
  check(`a script that ${ending} while its device is away tells what was dropped`, {
    before: WAIT_FOR_DEVICE,
    after: `await gone; out.send([tactus.songStart(), tactus.songStop()]); ${source}`,
    code: 0,
    stderr: 'Dropped 2 messages for output "other:device"',
  });
}
