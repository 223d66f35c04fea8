// Wine's own WinMM, which this project did not write, on an ALSA sequencer.
import { assertEquals } from "@std/assert";
import { noteOn, pitchBend } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";
import { wineAlsaTest } from "../support/windows.ts";
import { startMidiScript } from "./stand_in.ts";

wineAlsaTest("Wine's WinMM: notes and SysEx go round Midi Through", async () => {
  await using midi = await openMidi();
  const errors = collect(midi, "error");
  const events = collect(await midi.openInput("Midi Through"));
  const outputs = [await midi.openOutput("Midi Through"), await midi.openOutput("Midi Through")];
  // Wine's input holds 200 events of ALSA, so each group waits for the one before.
  const groups = [
    [noteOn(1, 60, 100), pitchBend(16, -8192), { type: "timingClock" }, noteOn(1, 60, 0)],
    [sysexOf(6), sysexOf(256), ...numbered(50)],
    [sysexOf(4104)],
  ];
  for (const [at, sent] of groups.entries()) {
    outputs[at % 2].send(sent);
    await until(() => events.length >= sent.length);
    assertEquals(messagesOf(events.splice(0)), sent);
  }
  await midi.close();
  assertEquals(errors, []);
});

wineAlsaTest("Wine's WinMM: a script can exit with an input open", async () => {
  await using script = startMidiScript(`
    await (await openMidi()).openInput("Midi Through");
    Deno.exit(7);`);
  assertEquals((await script.ended()).code, 7, script.stderr);
});
