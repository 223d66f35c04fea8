import { assert, assertEquals, assertMatch } from "@std/assert";
import * as midi from "@tactus/midi";
import { jackTest } from "../support/jack.ts";
import {
  assertFails,
  jsonLines,
  launchOnJack,
  onJack,
  result,
  rig,
  scratch,
  tactus,
} from "./support.ts";

/** Starts a take, and plays into it. JACK hands each period to all its listeners together. */
async function take(devices, args, messages = [midi.noteOn(1, "C4", 100)], options = {}) {
  const keys = await devices.keyboard();
  const ear = await devices.listenTo("keys");
  const record = launchOnJack(["record", "-p", "keys", ...args], options);
  await record.says("Recording from");
  for (const message of messages) keys.send(message);
  await ear.hears(messages.length);
  // Clocks are not recorded. Once these have come, the periods before them are over everywhere.
  for (let round = 1; round <= 10; round++) {
    keys.send(midi.timingClock());
    await ear.hears(messages.length + round);
  }
  await ear.input.close();
  return record;
}

function savedIn(path) {
  const { tracks: [track], warnings } = midi.parseMidiFile(Deno.readFileSync(path));
  assertEquals(warnings, []);
  return track;
}

const HELD_NOTE = [midi.noteOn(1, "C4", 100), midi.noteOff(1, "C4")];
const notesIn = (path) => savedIn(path).map(({ message }) => message).filter(midi.isChannelMessage);

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  jackTest(`${signal} saves the take, with the held note ended`, async () => {
    using folder = scratch();
    await using devices = await rig();
    const path = folder.path("take.mid");
    await using record = await take(devices, [path, "--bpm", "100"]);
    assertEquals(folder.names(), []);
    record.kill(signal);
    record.kill(signal);
    const { code, stdout } = await result(record);
    assertMatch(stdout, /^Saved ".*take.mid": 1 message in 0:\d\d\.\d\n$/);
    assertEquals([code, folder.names(), notesIn(path)], [0, ["take.mid"], HELD_NOTE]);
    assertEquals(savedIn(path).slice(0, 2), [
      { tick: 0, message: midi.tempoFromBpm(100) },
      { tick: 0, message: HELD_NOTE[0] },
    ]);
  });
}

Deno.test("record finds a path that it cannot write before it opens a port", async () => {
  using folder = scratch();
  const refused = (...args) =>
    tactus(["record", ...args], { flags: ["--allow-read", "--allow-write"] });
  const old = folder.write("old.mid", "precious");
  assertFails(await refused(old), 1, /Cannot write ".*old.mid": it exists \(--force replaces it\)/);
  assertFails(await refused(folder.path("no/take.mid")), 1, /Cannot write ".*take.mid": /);
  assertFails(await refused(folder.dir, "--force"), 1, /Cannot write "/);
  assertFails(await refused(old, "--force"), 1, /--allow-ffi/);
  assertEquals([folder.names(), Deno.readTextFileSync(old)], [["old.mid"], "precious"]);
});

jackTest("--force replaces a file through its link, but not with an empty take", async () => {
  using folder = scratch();
  const old = folder.write("old.mid", "precious");
  const link = folder.path("link.mid");
  Deno.symlinkSync(old, link);
  const empty = await onJack([
    "record",
    link,
    "-f",
    "--virtual",
    "in",
    "--now",
    "--duration",
    "50ms",
  ]);
  assertMatch(empty.stderr, /tactus: Cannot save .* as no message came\n$/);
  assertEquals([empty.code, Deno.readTextFileSync(old)], [1, "precious"]);

  await using devices = await rig();
  await using record = await take(devices, [link, "--force", "--now"]);
  record.kill("SIGINT");
  await record.ended();
  assertEquals([folder.names(), notesIn(old)], [["link.mid", "old.mid"], HELD_NOTE]);
  assert(Deno.lstatSync(link).isSymlink && savedIn(old)[1].tick > 0);
});

jackTest("--duration ends a take of SysEx by itself", async () => {
  using folder = scratch();
  await using devices = await rig();
  const path = folder.path("patch.SYX");
  const messages = [midi.programChange(1, 1), midi.sysex([1, 2])];
  await using record = await take(devices, [path, "--duration", "200ms", "--json"], messages);
  const [{ duration, ...saved }] = jsonLines((await result(record)).stdout);
  assertEquals(saved, { event: "saved", path, port: "rig:keys", messages: 1 });
  assert(duration >= 199);
  assertEquals([...Deno.readFileSync(path)], [0xf0, 1, 2, 0xf7]);
});

jackTest("a take whose name was taken meanwhile is kept elsewhere", async () => {
  using folder = scratch();
  using spare = scratch();
  await using devices = await rig();
  const options = { env: { TMPDIR: spare.dir } };
  await using record = await take(devices, [folder.path("take.mid")], undefined, options);
  const other = folder.write("take.mid", "precious");
  record.kill("SIGINT");
  const { code, stderr } = await result(record);
  assertEquals([code, folder.names(), Deno.readTextFileSync(other)], [1, ["take.mid"], "precious"]);
  assertEquals(notesIn(/has taken its name; the take is in "(.*)"/.exec(stderr)[1]), HELD_NOTE);
});

jackTest("a take is saved when the server goes", async ({ server }) => {
  using folder = scratch();
  const devices = await rig();
  await using record = await take(devices, [folder.path("take.mid")]);
  await devices.midi.close();
  await record.says("is gone");
  server.kill();
  const { code, stderr } = await result(record);
  assertMatch(stderr, /tactus: The JACK server has gone\n$/);
  assertEquals([code, notesIn(folder.path("take.mid"))[0]], [1, HELD_NOTE[0]]);
});
