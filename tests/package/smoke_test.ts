// What can be asked of the real RtMidi on any system, with no device and no other program.
import { assertEquals, assertRejects } from "@std/assert";
import { noteOn, sysex } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { unless } from "../support/needs.ts";
import { until } from "../support/process.ts";
import { RTMIDI } from "../support/rtmidi.ts";

const API = { darwin: "coremidi", windows: "winmm" }[Deno.build.os] ?? "jack";
const nativeTest = API === "jack" ? jackTest : unless(RTMIDI === undefined && "needs RtMidi");

nativeTest(
  `RtMidi opens ${API} and carries a loop, or says that it has no virtual ports`,
  async () => {
    await using midi = await openRtMidi({ api: API });
    if (API === "winmm") {
      await Promise.all([midi.listInputs(), midi.listOutputs()]);
      await assertRejects(() => midi.createInput("smoke"), Error, "virtual ports");
      return;
    }
    const heard = [];
    (await midi.createInput("smoke")).on("message", ({ message }) => heard.push(message));
    const output = await midi.openOutput("smoke");
    const dump = sysex(Array.from({ length: 1000 }, (_, index) => index % 128));
    output.send(dump);
    output.playNote(noteOn(1, 60, 100), { at: midi.clock.now() + 10, duration: 10 });
    await until(() => heard.length >= 3);
    assertEquals(heard, [dump, noteOn(1, 60, 100), noteOn(1, 60, 0)]);
  },
);
