// How scripts end on WinMM, and what they leave behind.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { encode, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { until } from "../support/process.ts";
import { collect, toHex } from "../support/traffic.ts";
import { standInTest } from "../support/windows.ts";
import { HANDS, startMidiScript, withStandIn } from "./stand_in.ts";

const HOLD = `out.send(tactus.controlChange(1, 64, 127));
  out.playNote(tactus.noteOn(1, 60, 100), { duration: 3_600_000 });
  out.send(tactus.noteOn(1, 62, 100), { at: midi.clock.now() + 3_600_000 });`;
const HELD_AND_RELEASED = ["b0407f", "903c64", "903c00", "b04000"];
/** Windows delivers Ctrl-C by running this function on a new thread of the process. */
const CTRL_C = `Deno.dlopen("kernel32.dll", {
  CtrlRoutine: { parameters: ["pointer"], result: "u32", nonblocking: true },
}).symbols.CtrlRoutine(null);`;

function check(name, { source, options = "", env = {}, code = 0, hears, stdout = "", stderr }) {
  withStandIn(name, async ({ midi }) => {
    const events = collect(await midi.openInput("Loop A"));
    const heard = () => events.map(({ message }) => toHex(encode(message)));
    await using script = startMidiScript(
      `const midi = await openMidi({ ${options} });
      const out = await midi.openOutput("Loop A");
      ${source}`,
      env,
    );
    assertEquals([(await script.ended()).code, script.stdout], [code, stdout], script.stderr);
    await until(() => events.length >= hears.length, () => heard().join());
    assertEquals(heard(), hears);
    if (stderr === undefined) assertEquals(script.stderr, "");
    else assertStringIncludes(script.stderr, stderr);
  });
}

check("a script that runs out sends all first, and ends the note it left on", {
  source: `out.send(tactus.noteOn(1, 60, 100), { at: midi.clock.now() + 200 });
    out.send(tactus.sysex(new Uint8Array(600)), { at: midi.clock.now() + 200 });`,
  env: { LOOPMM_RATE: "1000" },
  hears: ["903c64", `f0${"00".repeat(600)}f7`, "903c00"],
});
check("Deno.exit ends the notes, with an input open", {
  source: `await midi.openInput("Loop B"); ${HOLD} Deno.exit(7);`,
  code: 7,
  hears: HELD_AND_RELEASED,
});
check("an uncaught error ends the notes, with an input open", {
  source: `await midi.openInput("Loop B"); ${HOLD} Promise.reject(new Error("rejected"));`,
  code: 1,
  stderr: "rejected",
  hears: HELD_AND_RELEASED,
});
check("Ctrl-C ends the notes, and lets the script save its work", {
  options: `beforeExit: () => console.log("saved")`,
  source: `${HOLD} ${CTRL_C}`,
  code: 130,
  stdout: "saved\n",
  hears: HELD_AND_RELEASED,
});
check("a dump holds up neither exit nor the note ends of another system", {
  source: `${HOLD}
    const other = await (await openMidi()).openOutput("Loop A");
    other.send(tactus.sysex(new Uint8Array(1_000_000)));
    setTimeout(() => Deno.exit(), 200);`,
  env: { LOOPMM_RATE: "3125" },
  hears: HELD_AND_RELEASED,
});
check("an open input keeps a script alive until it closes", {
  source: `const input = await midi.openInput("Loop B");
    Deno.unrefTimer(setTimeout(() => { console.log("still here"); input.close(); }, 500));`,
  stdout: "still here\n",
  hears: [],
});

standInTest("WinMM: closing leaves no thread and no handle", async () => {
  await using script = startMidiScript(`
    const { symbols: kernel } = Deno.dlopen("kernel32.dll", {
      GetHandleInformation: { parameters: ["usize", "buffer"], result: "i32" },
      CreateToolhelp32Snapshot: { parameters: ["u32", "u32"], result: "pointer" },
      Thread32Next: { parameters: ["pointer", "buffer"], result: "i32" },
      CloseHandle: { parameters: ["pointer"], result: "i32" },
    });
    function count() {
      let [threads, handles] = [0, 0];
      const snapshot = kernel.CreateToolhelp32Snapshot(4, 0);
      const entry = Uint32Array.of(28, 0, 0, 0, 0, 0, 0);
      while (kernel.Thread32Next(snapshot, entry)) threads += Number(entry[3] === Deno.pid);
      kernel.CloseHandle(snapshot);
      for (let at = 4n; at < 4096n; at += 4n) handles += kernel.GetHandleInformation(at, entry);
      return { threads, handles };
    }
    async function use() {
      await using midi = await openMidi();
      const arrival = (await midi.openInput("Loop A")).waitFor("sysex");
      (await midi.openOutput("Loop A")).send(tactus.sysex([1]));
      await arrival;
      return count();
    }
    const settled = () => new Promise((resolve) => setTimeout(() => resolve(count()), 500));
    const open = await use();
    const before = await settled();
    for (let round = 0; round < 4; round++) await use();
    let after = await settled();
    const hasGrown = () => after.threads > before.threads || after.handles > before.handles;
    for (let wait = 0; wait < 30 && hasGrown(); wait++) after = await settled();
    console.log(JSON.stringify({ open, before, after, hasGrown: hasGrown() }));`);
  assert((await script.ended()).success, script.stderr);
  const { open, before, hasGrown } = JSON.parse(script.stdout);
  assert(open.threads > before.threads && open.handles > before.handles, script.stdout);
  assert(!hasGrown, script.stdout);
});

standInTest("WinMM: the tick is fine only while there is work", async () => {
  const library = Deno.dlopen("bcryptprimitives.dll", {
    fine_periods: { parameters: [], result: "i32" },
  });
  const periods = library.symbols.fine_periods;
  await using midi = await openMidi();
  await midi.openInput("Loop A");
  const output = await midi.openOutput("Loop A");
  await until(() => periods() === 0);
  output.playNote(noteOn(1, 60, 1), { duration: 300 });
  await until(() => periods() === 1);
  await until(() => periods() === 0);
  output.playNote(noteOn(1, 60, 1), { duration: 300 });
  await until(() => periods() === 1);
  await midi.close();
  assertEquals(periods(), 0);
  library.close();
});

// A driver that still has a port as the process ends can crash it.
for (
  const [what, slowCall, begin] of [
    ["an input that is opening", "midiInStart", `midi.openInput("Loop B")`],
    ["an input that is closing", "midiInReset", `(await midi.openInput("Loop B")).close()`],
    ["an output that is opening", "midiOutOpen", `midi.openOutput("Loop B")`],
  ]
) {
  check(`Deno.exit closes ${what}`, {
    source: `const hands = Deno.dlopen("winmm.dll", ${JSON.stringify(HANDS)}).symbols;
      hands.loopmm_trouble(new TextEncoder().encode("${slowCall}\\0"), 300, 0, 1);
      ${begin};
      while (hands.loopmm_trouble_left() > 0) await new Promise((resolve) => setTimeout(resolve));
      addEventListener("unload", () => {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${
      slowCall === "midiOutOpen" ? 600 : 0
    });
        console.log(hands.loopmm_open_count());
      });
      Deno.exit();`,
    stdout: "0\n",
    hears: [],
  });
}
