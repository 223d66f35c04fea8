// What Ctrl-C does to a script on openMidi, heard by a program outside it.
import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { jackTestWith } from "../support/jack.ts";
import { startScript, until } from "../support/process.ts";
import { startMidiDump } from "./jack_peers.ts";

const test = jackTestWith("jack_midi_dump", "stdbuf");
const FFI = JSON.stringify(new URL("../../ffi/mod.ts", import.meta.url));
const NEVER = "await new Promise(() => {})";

/** Starts a script that holds a note, and waits until that is heard. */
async function holdNote(listener, options, more = "") {
  const script = startScript(`
    import { openMidi } from ${FFI};
    const midi = await openMidi({ api: "jack", ${options} });
    const out = await midi.openOutput(${JSON.stringify(listener.port)});
    ${more}
    out.playNote(tactus.noteOn(1, 60, 100), { duration: 3_600_000 });`);
  await until(() => listener.heard().length === 1, () => script.stderr);
  return script;
}

async function assertHeard(listener, expected) {
  await until(() => listener.heard().length >= expected.length, () => listener.heard().join());
  assertEquals(listener.heard(), expected);
}

test("openMidi ends the notes on Ctrl-C without being asked", async () => {
  await using listener = await startMidiDump();
  await using script = await holdNote(listener, "");
  script.kill("SIGINT");
  assertEquals([(await script.ended()).code, script.stderr], [130, ""]);
  await assertHeard(listener, ["903c64", "903c00"]);
});

test("Ctrl-C stops a beat clock and centres a player's bend", async () => {
  await using listener = await startMidiDump();
  await using script = startScript(`
    import { openMidi } from ${FFI};
    const midi = await openMidi({ api: "jack" });
    const out = await midi.openOutput(${JSON.stringify(listener.port)});
    const track = [tactus.pitchBend(1, 4096), tactus.noteOn(1, 60, 100), tactus.noteOff(1, 60)]
      .map((message, index) => ({ tick: index < 2 ? 0 : 1e6, message }));
    new tactus.Player({ format: 0, division: 96, tracks: [track] }, out).play();
    new tactus.BeatClock(out).start();`);
  await until(() => ["f8", "903c64"].every((hex) => listener.heard().includes(hex)));
  script.kill("SIGINT");
  assertEquals([(await script.ended()).code, script.stderr], [130, ""]);
  await until(() => ["fc", "e00040"].every((hex) => listener.heard().includes(hex)));
  assertEquals(listener.heard().filter((hex) => /^(803c..|903c00)$/.test(hex)).length, 1);
});

test("beforeExit runs after the notes have ended, and may send all but notes", async () => {
  await using listener = await startMidiDump();
  await using script = await holdNote(
    listener,
    `async beforeExit() {
      out.send([tactus.noteOn(1, 61, 1), tactus.programChange(1, 5)]);
      await out.drain();
      await new Promise((resolve) => setTimeout(resolve, 200));
      console.log("saved");
    }`,
  );
  script.kill("SIGTERM");
  assertEquals([(await script.ended()).code, script.stdout, script.stderr], [143, "saved\n", ""]);
  await until(() => listener.heard().includes("c005"));
  assertEquals(listener.heard().slice(0, 3), ["903c64", "903c00", "c005"]);
});

test("the notes end while beforeExit hangs, and a second signal exits", async () => {
  await using listener = await startMidiDump();
  const options = `async beforeExit() { console.log("saving"); ${NEVER}; }`;
  await using script = await holdNote(listener, options);
  script.kill("SIGINT");
  await script.says("saving");
  await assertHeard(listener, ["903c64", "903c00"]);
  assertEquals(script.isOver, false);
  script.kill("SIGINT");
  assertEquals((await script.ended()).code, 130);
});

test("every system's beforeExit is awaited, also if one throws or closes its system", async () => {
  await using listener = await startMidiDump();
  await using script = await holdNote(
    listener,
    `beforeExit() { throw new Error("disk full"); }`,
    `const other = await openMidi({
      api: "jack",
      async beforeExit() { await other.close(); await midi.close(); console.log("saved"); },
    });`,
  );
  script.kill("SIGINT");
  assertEquals([(await script.ended()).code, script.stdout], [130, "saved\n"]);
  assertStringIncludes(script.stderr, "disk full");
});

test("with exitOnSignal off, the script's own listener decides", async () => {
  await using listener = await startMidiDump();
  const own = `Deno.addSignalListener("SIGINT", () => setTimeout(() => Deno.exit(7), 200));`;
  await using script = await holdNote(listener, "exitOnSignal: false", own);
  script.kill("SIGINT");
  assertEquals((await script.ended()).code, 7);
  await assertHeard(listener, ["903c64", "903c00"]);
});

test("a missing permission that the script catches prints nothing", async () => {
  const source = `await openRtMidi({ api: "jack" }).catch(({ code }) => console.log(code));`;
  await using script = startScript(source, ["--allow-ffi"]);
  await script.ended();
  assertEquals([script.stdout, script.stderr], ["permissionDenied\n", ""]);
});

Deno.test("openMidi refuses options that it does not know or cannot use", async () => {
  await assertRejects(() => openMidi({ exitOnSigint: true }), TypeError, '"exitOnSigint"');
  await assertRejects(() => openMidi({ beforeExit: "save" }), TypeError, "beforeExit");
  await assertRejects(() => openMidi({ exitOnSignal: 1 }), TypeError, "true or false");
  await assertRejects(() => openMidi({ api: "oss" }), RangeError, "Cannot open MIDI");
  const library = "/no/such/librtmidi.so";
  assertEquals((await assertRejects(() => openMidi({ library }))).code, "libraryNotFound");
});
