import { assertEquals } from "@std/assert";
import { needs } from "../support/needs.ts";
import { start, until } from "../support/process.ts";
import { CHROMIUM_FLAGS } from "../web/chromium.ts";
import { fileResponse, installTarball, openSandbox, serve } from "./support.ts";

const TOUR = Deno.readTextFileSync(new URL("tour.js", import.meta.url));
const MESSAGES = [
  "noteOn channel=1 note=C4 velocity=100",
  "timingClock",
  "noteOn channel=1 note=E4 velocity=90",
  "controlChange channel=1 controller=99 value=3",
  "controlChange channel=1 controller=98 value=37",
  "controlChange channel=1 controller=6 value=117",
  "controlChange channel=1 controller=38 value=24",
  "sysex 7D 01",
];
const EXPECTED = {
  decoded: MESSAGES,
  streamed: MESSAGES,
  scanned: [[421, 15000]],
  state: [15000, [60, 64]],
  notes: [[600, 300]],
  names: ["さくら", "さくら", "“Café” €"],
  virtual: [[600, "noteOn"], [900, "noteOff"]],
  real: [100, 0],
  web: [[200, [0x90, 60, 100]], [450, [0x90, 60, 0]]],
};

// Were a type missing from the tarball, it would be `any`, and its directive would be the error.
const WEB_TYPES = `/// <reference lib="dom" />
import { createMidiAccess, installWebMidi, openWebMidi } from "@tactus/midi/web";

const midi = await openWebMidi({ access: await navigator.requestMIDIAccess() });
const access = await createMidiAccess(midi) satisfies MIDIAccess;
// @ts-expect-error
await openWebMidi({ access: midi });
// @ts-expect-error
await midi.openOutput(1);
// @ts-expect-error
installWebMidi(access);
// @ts-expect-error
access.outputs.get("id")?.send(1);`;

needs("node", "npm")("the core and ./web from the tarball run under Node and Deno", async () => {
  using sandbox = openSandbox();
  await installTarball(sandbox);
  sandbox.write("app/tour.js", `${TOUR}\nconsole.log(JSON.stringify(await tour()));`);
  assertEquals(JSON.parse(await sandbox.run("app", "node", "tour.js")), EXPECTED);
  assertEquals(JSON.parse(await sandbox.run("app", "deno", "run", "tour.js")), EXPECTED);
  sandbox.write("app/types.ts", WEB_TYPES);
  await sandbox.run("app", "deno", "check", "types.ts");
});

const PAGE = `<!doctype html>
<meta charset="utf-8">
<script type="importmap">
  {
    "imports": {
      "@tactus/midi": "./node_modules/@tactus/midi/mod.js",
      "@tactus/midi/web": "./node_modules/@tactus/midi/src/web/mod.js"
    }
  }
</script>
<script type="module">
  const result = await import("./tour.js").then(({ tour }) => tour()).catch((error) => error.stack);
  await fetch("/result", { method: "POST", body: JSON.stringify(result) });
</script>`;

needs("chromium", "npm")(
  "the core and ./web from the tarball run in Chromium, with no bundler",
  async () => {
    using sandbox = openSandbox();
    await installTarball(sandbox);
    sandbox.write("app/tour.js", TOUR);
    sandbox.write("app/index.html", PAGE);
    let result;
    await using site = serve(async (request) => {
      if (request.method !== "POST") return fileResponse(sandbox.path("app"), request);
      result = await request.json();
      return new Response();
    });

    const profile = `--user-data-dir=${sandbox.path("profile")}`;
    const env = { HOME: sandbox.path(), TMPDIR: sandbox.path() };
    const args = [...CHROMIUM_FLAGS, profile, `${site.url}index.html`];
    await using browser = start("chromium", args, { env });
    await until(() => result !== undefined || browser.isOver, () => browser.stderr);
    assertEquals(result ?? browser.stderr, EXPECTED);
  },
);
