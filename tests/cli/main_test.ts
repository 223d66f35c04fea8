import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { globSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { COMMANDS } from "../../cli/main.ts";
import { Arguments } from "../../cli/shell/arguments.ts";
import { jackTest } from "../support/jack.ts";
import { ROOT } from "../support/process.ts";
import { assertFails, FIELD, lines, onJack, rig, tactus } from "./support.ts";

Deno.test("--version is that of deno.json, and needs no permission", async () => {
  const { version } = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));
  assertEquals(await tactus(["--version"], { flags: [] }), {
    code: 0,
    stdout: `tactus ${version}\n`,
    stderr: "",
  });
});

Deno.test("each command has help with examples, within 80 columns", async () => {
  const overview = await tactus([], { flags: [] });
  assertEquals(await tactus(["help"]), overview);
  for (const { name, examples } of COMMANDS) {
    assertStringIncludes(overview.stdout, `  tactus ${name}`);
    const { code, stdout } = await tactus([name, "--help"], { flags: [] });
    assertEquals(code, 0);
    assertStringIncludes(stdout, `  ${examples[0][0]}\n`);
    assertEquals(lines(stdout + overview.stdout).filter((line) => line.length > 80), []);
  }
});

Deno.test("the manual has every option, and it and the help use no other", () => {
  const manual = Deno.readTextFileSync(join(ROOT, "docs/command.md"));
  for (const command of COMMANDS) {
    for (const option of Object.keys(command.options)) {
      assertMatch(manual, RegExp(`--${option}[ \`]`));
    }
    const text = `${manual}\n${command.examples.map(([line]) => line).join("\n")}`;
    const uses = [...text.matchAll(RegExp(`(?:^|\\| )tactus ${command.name}\\b([^|>#\n]*)`, "gm"))];
    assert(uses.length > command.examples.length);
    for (const [, rest] of uses) new Arguments(command, rest.match(/"[^"]*"|\S+/g) ?? []);
  }
});

Deno.test("a wrong command line gives one line and status 2, before any port is opened", async () => {
  for (
    const [line, pattern] of [
      ["moniter", /no command "moniter": use one of ports, monitor/],
      ["--json", /No command is given/],
      ["ports extra", /"extra" has no place/],
      ["ports --wtach", /no option "--wtach"/],
      ["ports --json=yes", /--json takes no value/],
      ["--api oss ports", /--api must be one of alsa, jack, coremidi, winmm: received "oss"/],
      ["monitor --channel 0", /--channel must be channels from 1 to 16/],
      ["monitor --only nots", /--only must be .* noteOn.*received "nots"/],
      ["monitor --state --json", /--state does not go with --json/],
      ["monitor --port --json", /--port lacks its NAME/],
      ["send -p a -pb F8", /--port is given twice/],
      ["send --gap 20 F8", /--gap must be a time with its unit/],
      ["send --virtual a -p b F8", /--virtual does not go with --port/],
      ["play", /no file is given/],
      ["play a.mid --speed 0,5", /--speed must be a number, 0.01 to 100: received "0,5"/],
      ["play a.mid --start 1:75", /--start must be a time/],
      ["record a.mid b.mid", /"b.mid" is a second/],
    ]
  ) assertFails(await tactus(line.split(" "), { flags: [] }), 2, pattern);
});

Deno.test("times are taken as seconds, with a unit, or with minutes and hours", () => {
  const play = COMMANDS.find(({ name }) => name === "play");
  const read = (text) => new Arguments(play, [`--start=${text}`]).time("start");
  assertEquals(
    ["90", "1.5", ".5s", "250MS", "1:30", "0:01.25", "1:00:00"].map(read),
    [90_000, 1500, 500, 250, 90_000, 1250, 3_600_000],
  );
});

Deno.test("a missing permission is named in one line", async () => {
  assertFails(await tactus(["ports"], { flags: [] }), 1, /run with --allow-ffi --allow-read$/m);
  assertFails(
    await tactus(["dump", `${FIELD}/clean.mid`], { flags: [] }),
    1,
    /with --allow-read$/m,
  );
  assertFails(
    await tactus(["record", "take.mid"], { flags: ["--allow-ffi"] }),
    1,
    /run with --allow-read --allow-write$/m,
  );
});

jackTest("from a URL, --allow-ffi is all that sending needs", async () => {
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const headers = { "content-type": "application/typescript" };
    return new Response(Deno.readFileSync(join(ROOT, new URL(url).pathname)), { headers });
  });
  await using devices = await rig();
  const synth = await devices.synth();
  const host = `127.0.0.1:${server.addr.port}`;
  const DENO_DIR = Deno.makeTempDirSync();
  const sent = await onJack(["send", "-p", "synth", "programChange 1 5"], {
    flags: ["--allow-ffi", `--allow-import=${host}`],
    script: `http://${host}/cli/mod.ts`,
    env: { DENO_DIR, NO_PROXY: "127.0.0.1" },
  }).finally(() => Deno.removeSync(DENO_DIR, { recursive: true }));
  assertEquals(sent, { code: 0, stdout: "", stderr: "" });
  assertEquals(await synth.hears(1), ["programChange channel=1 program=5"]);
});

Deno.test("the module exports nothing, and importing it does nothing", async () => {
  const code = `console.log(Object.keys(await import("${
    import.meta.resolve("../../cli/mod.ts")
  }")))`;
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["eval", code] }).output();
  assertEquals(new TextDecoder().decode(stdout), "[]\n");
});

Deno.test("the command imports only the public API", () => {
  const outside = globSync(join(ROOT, "cli/**/*.ts")).flatMap((file) =>
    [...Deno.readTextFileSync(file).matchAll(/from "(\.[^"]+)"/g)]
      .map(([, path]) => relative(ROOT, join(dirname(file), path)))
      .filter((path) => !path.startsWith("cli"))
  );
  assertEquals([...new Set(outside)].sort(), [join("ffi", "mod.ts"), "mod.ts"]);
});
