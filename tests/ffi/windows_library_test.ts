// Which DLLs are loaded on Windows, and RtMidi there.
import { dirname, join } from "node:path";
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { programChange } from "@tactus/midi";
import { until } from "../support/process.ts";
import { collect, messagesOf, sysexOf } from "../support/traffic.ts";
import { standInTest } from "../support/windows.ts";
import { startMidiScript, withStandIn } from "./stand_in.ts";

/** tools/wine-run builds it from tools/wine/rtmidi.c. */
const RTMIDI = join(dirname(Deno.execPath()), "rtmidi", "rtmidi.dll");

/** A folder with copies of that RtMidi. Each needs the DLL of the name that is given for it. */
function folderWith(needsByFile) {
  const path = Deno.makeTempDirSync();
  for (const [file, needed] of Object.entries(needsByFile)) {
    const bytes = Deno.readFileSync(RTMIDI);
    const at = new TextDecoder("latin1").decode(bytes).search(/winmm\.dll\0/i);
    bytes.set(new TextEncoder().encode(needed), at);
    Deno.writeFileSync(join(path, file), bytes);
  }
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

async function outputOf(source, env, flags) {
  await using script = startMidiScript(source, env, flags);
  assertEquals([(await script.ended()).code, script.stderr], [0, ""]);
  return script.stdout;
}

standInTest("Windows: no DLL is taken from the current folder", async () => {
  const files = ["rtmidi.dll", "winmm.dll", "user32.dll"];
  using folder = folderWith(Object.fromEntries(files.map((file) => [file, "winmm.dll"])));
  const source = `Deno.chdir(${JSON.stringify(folder.path)});
    await using midi = await openMidi();
    console.log((await midi.openInput("Loop A")).name);
    await openRtMidi().catch((error) => console.log(error.code));`;
  assertEquals(await outputOf(source), "Loop A\nlibraryNotFound\n");
});

standInTest("Windows: an RtMidi that lacks a DLL is not called absent", async () => {
  using folder = folderWith({ "rtmidi.dll": "lacks.dll" });
  const [present, absent] = ["rtmidi.dll", "none.dll"].map((file) => join(folder.path, file));
  const source = `for (const library of [...${JSON.stringify([present, absent])}, undefined]) {
      await openRtMidi({ library }).catch((error) => console.log(error.code, error.message));
    }`;
  const [named, missing, found] = (await outputOf(source, { PATH: folder.path })).split("\n");
  const lacks = "a DLL that it needs is missing";
  assertStringIncludes(named, `libraryUnusable Cannot load RtMidi from "${present}": ${lacks}`);
  assertStringIncludes(missing, `libraryNotFound Cannot load RtMidi from "${absent}"`);
  assertStringIncludes(found, `libraryUnusable Cannot load RtMidi from "rtmidi.dll": ${lacks}`);
});

standInTest("Windows: openMidi takes the RtMidi that is named, and it prints nothing", async () => {
  const source = `await using midi = await openMidi();
    console.log(midi.library.path, (await midi.listInputs()).length);`;
  const env = { TACTUS_RTMIDI_PATH: RTMIDI, LOOPMM_PORTS: "|" };
  assertEquals(await outputOf(source, env), `${RTMIDI} 0\n`);
});

standInTest("Windows: without --allow-ffi, the error names the flag", async () => {
  const source = `await openMidi().catch((error) => console.log(error.code, error.message));`;
  const said = await outputOf(source, {}, ["--allow-read"]);
  assert(/^permissionDenied .*--allow-ffi\n$/.test(said), said);
});

withStandIn("RtMidi from the PATH has Unicode names, and is silent on a busy port", async (t) => {
  t.plug("シンセ", "Taken");
  const events = collect(await t.midi.openInput("シンセ"));
  await t.midi.openOutput("Taken");
  const source = `await using midi = await openRtMidi();
    await midi.openOutput("Taken").catch((error) => console.log(error.code));
    await (await midi.openInput("Taken")).close();
    const output = await midi.openOutput("シンセ");
    output.send([tactus.sysex(${
    JSON.stringify([...sysexOf(600).data])
  }), tactus.programChange(1, 1)]);`;
  const env = { PATH: dirname(RTMIDI), LOOPMM_PORTS: "シンセ|Taken" };
  assertEquals(await outputOf(source, env), "portBusy\n");
  await until(() => events.length === 2);
  assertEquals(messagesOf(events), [sysexOf(600), programChange(1, 1)]);
});
