import { assert, assertEquals, assertMatch } from "@std/assert";
import { noteOff, noteOn } from "@tactus/midi";
import { jackTestWith } from "../support/jack.ts";
import { needs } from "../support/needs.ts";
import { until } from "../support/process.ts";
import { CLI, FIELD, rig, scratch, songBytes, terminal } from "./support.ts";

const NEEDS = ["tmux", "bash", "/proc/self/task"];
const terminalTest = jackTestWith(...NEEDS);
const LIVE = "tactus monitor --state --api jack";

for (
  const [way, status, leave] of [
    ["q", 0, (screen) => screen.press("q")],
    ["Ctrl-C", 0, (screen) => screen.press("C-c")],
    ["SIGTERM", 0, async (screen) => Deno.kill(await screen.pid(), "SIGTERM")],
    ["an error", 1, (_, server) => server.kill()],
  ]
) {
  terminalTest(`the live screen gives the terminal back on ${way}`, async ({ server }) => {
    await using screen = await terminal(`${LIVE} --virtual ear`);
    await screen.shows(/tactus +ear +q quits/);
    assert(!await screen.isRestored());
    await leave(screen, server);
    const text = await screen.shows(/status=\d/);
    assertMatch(
      text,
      RegExp(`^${status ? "tactus: The JACK server has gone\n" : ""}status=${status}  echo`),
    );
    assert(await screen.isRestored());
  });
}

terminalTest("the live screen follows notes, a new size, and Ctrl-Z", async () => {
  await using devices = await rig();
  const keys = await devices.keyboard();
  await using screen = await terminal(LIVE);
  await screen.shows(/Listening to "rig:keys"/);
  keys.send(noteOn(3, "F#4"));
  await screen.shows(/^ 3 {2}no program yet {2}F#4\n.{79}\n/m);
  await screen.tmux("resize-window", "-x", "160", "-y", "30");
  await screen.shows(/F#4\n.{154}\n/);
  await screen.press("C-z");
  await screen.shows(/Stopped/);
  assert(await screen.isRestored());
  await screen.press("fg", "Enter");
  await screen.shows(/F#4\n.{154}\n/);
  await screen.press("q");
  await until(screen.isRestored);
});

needs(...NEEDS)("a terminal gets colour, unless NO_COLOR is set", async () => {
  for (const env of [[], ["NO_COLOR=1"]]) {
    await using screen = await terminal(`tactus dump '${FIELD}/clean.mid'`, { env });
    await screen.shows(/status=0/);
    assertEquals((await screen.text("-e")).includes("\x1b["), env.length === 0);
  }
});

for (
  const [name, flags, expected] of [
    [
      "a terminal is told of a missing flag, not prompted",
      "--allow-ffi",
      /^tactus: .*--allow-read\nstatus=1/,
    ],
    ["a terminal is not prompted for the environment", "--allow-ffi --allow-read", /status=0/],
  ]
) {
  terminalTest(name, async () => {
    const line = `'${Deno.execPath()}' run -q --no-config ${flags} '${CLI}' ports --api jack`;
    await using screen = await terminal(line, { columns: 200 });
    assertMatch(await screen.shows(/status=\d|Allow\?/), expected);
  });
}

terminalTest("play draws a progress bar, and takes it away", async () => {
  using folder = scratch();
  await using devices = await rig();
  await devices.synth();
  const path = folder.write("a.mid", songBytes([0, noteOn(1, 60)], [600_000, noteOff(1, 60)]));
  await using screen = await terminal(`tactus play ${path} --start 5:00 --api jack`);
  await screen.shows(/^█{30,34}░{26,30} +5:\d\d \/ 10:00$/m);
  await screen.press("C-c");
  assert(!(await screen.shows(/status=130/)).includes("░"));
});

terminalTest("a typing mistake does not end send at a terminal", async () => {
  await using devices = await rig();
  const synth = await devices.synth();
  await using screen = await terminal("tactus send --api jack");
  await screen.shows(/Type messages for "rig:synth"/);
  await screen.press("songStrat", "Enter");
  await screen.shows(/"songStrat" is neither hex/);
  await screen.press("songStart", "Enter", "C-d");
  await screen.shows(/status=0/);
  assertEquals(await synth.hears(1), ["songStart"]);
});

terminalTest("closing the terminal saves the take", async () => {
  using folder = scratch();
  await using devices = await rig();
  const keys = await devices.keyboard();
  {
    await using screen = await terminal(`tactus record ${folder.path("take.mid")} --api jack`);
    await screen.shows(/Waiting for the first message/);
    keys.send(noteOn(1, 60));
    await screen.shows(/● 0:\d\d {2}1 message/);
  }
  await until(() => folder.names().join() === "take.mid");
});
