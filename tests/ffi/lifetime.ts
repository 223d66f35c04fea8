// How scripts end, heard by a program outside them.
import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { startScript, until } from "../support/process.ts";

const HOLD = `out.send(tactus.controlChange(1, 64, 127));
  out.playNote(tactus.noteOn(1, 60, 100), { duration: 3_600_000 });
  out.send(tactus.noteOn(1, 62, 100), { at: midi.clock.now() + 3_600_000 });`;
const HELD_AND_RELEASED = ["b0407f", "903c64", "903c00", "b04000"];

/** `listen` starts the outside listener; its `heard` gives the messages so far, in hex. */
export function lifetime({ label, test, api, listen }) {
  const check = (name, { source, options = {}, signal = "", code = 0, hears, stderr = "" }) =>
    test(`${label}: ${name}`, async () => {
      await using listener = await listen();
      await using script = startScript(`
        const midi = await openRtMidi(${JSON.stringify({ api, ...options })});
        const out = await midi.openOutput(${JSON.stringify(listener.port)});
        ${source}`);
      if (signal) {
        await until(() => listener.heard().length === 2, () => script.stderr);
        script.kill(signal);
      }
      assertEquals((await script.ended()).code, code, script.stderr);
      await until(() => listener.heard().length >= hears.length, () => listener.heard().join());
      assertEquals(listener.heard(), hears);
      if (stderr === "") assertEquals(script.stderr, "");
      else assertStringIncludes(script.stderr, stderr);
    });

  check("a script that only sends exits by itself after its last message", {
    source:
      `out.playNote(tactus.noteOn(1, 60, 100), { at: midi.clock.now() + 300, duration: 300 });`,
    hears: ["903c64", "903c00"],
  });
  check("a script that runs out ends the note it left on", {
    source: `out.send(tactus.controlChange(1, 64, 127)); out.send(tactus.noteOn(1, 60, 100));`,
    hears: HELD_AND_RELEASED,
  });
  check("clear and close end the notes", {
    source: `${HOLD} out.clear(); await midi.close();`,
    hears: HELD_AND_RELEASED,
  });
  check("Deno.exit ends the notes", {
    source: `${HOLD} Deno.exit(7);`,
    code: 7,
    hears: HELD_AND_RELEASED,
  });
  check("an uncaught error ends the notes", {
    source: `${HOLD} setTimeout(() => { throw new Error("in a timer"); });`,
    code: 1,
    stderr: "in a timer",
    hears: HELD_AND_RELEASED,
  });
  check("an error at the top level ends the notes", {
    source: `${HOLD} throw new Error("at the top");`,
    code: 1,
    stderr: "at the top",
    hears: HELD_AND_RELEASED,
  });
  check("an unhandled rejection ends the notes", {
    source: `${HOLD} Promise.reject(new Error("rejected"));`,
    code: 1,
    stderr: "rejected",
    hears: HELD_AND_RELEASED,
  });
  check("the pace of a long SysEx does not keep a note from ending", {
    source: `const slow = await midi.openOutput(out.name, { bytesPerSecond: 300 });
      slow.send([tactus.noteOn(1, 60, 100), tactus.sysex(new Uint8Array(3000))]);
      Deno.exit();`,
    hears: ["903c64", "903c00"],
  });
  for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]]) {
    check(`${signal} ends the notes, with exitOnSignal`, {
      source: HOLD,
      options: { exitOnSignal: true },
      signal,
      code,
      hears: HELD_AND_RELEASED,
    });
  }
  check("an error that the script handles cuts nothing, and its unload listener can send", {
    source: `${HOLD}
      addEventListener("error", (event) => event.preventDefault());
      addEventListener("unload", () => out.send(tactus.controlChange(1, 1, 2)));
      setTimeout(() => { throw new Error("handled"); });
      setTimeout(() => { out.send(tactus.controlChange(1, 1, 1)); Deno.exit(); }, 50);`,
    hears: ["b0407f", "903c64", "b00101", "b00102", "903c00", "b04000"],
  });

  test(`${label}: an open input keeps a script alive until it closes`, async () => {
    await using script = startScript(`
      const midi = await openRtMidi({ api: "${api}" });
      const input = await midi.createInput("alive");
      const timer = setTimeout(() => { console.log("still here"); input.close(); }, 600);
      Deno.unrefTimer(timer);`);
    assert((await script.ended()).success, script.stderr);
    assertEquals(script.stdout, "still here\n");
  });
}
