import { assertEquals } from "@std/assert";
import { jackTest } from "../support/jack.ts";
import { ROOT, start } from "../support/process.ts";

const twice = (...items) => [...items, ...items];

for (const client of ["webmidi", "jzz"]) {
  for (const [backend, test] of [["loopback", Deno.test], ["jack", jackTest]]) {
    test(`npm's ${client} sends, receives and sees replugging on ${backend}`, async () => {
      const args = ["run", "--quiet", "-A", "tests/web/clients.js", client, backend];
      await using script = start(Deno.execPath(), args, { cwd: ROOT });
      assertEquals((await script.ended()).code, 0, script.stderr);
      assertEquals(JSON.parse(script.stdout), {
        device: twice(
          "sysex 7D 01",
          "noteOn channel=2 note=E4 velocity=90",
          "noteOff channel=2 note=E4 velocity=0",
        ),
        program: twice("C4", 5),
        plugging: twice("connected", "disconnected"),
        errors: [],
      });
    });
  }
}
