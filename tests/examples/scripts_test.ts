import { assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "node:path";
import { encode, noteOn, nrpnMessages, songStart, sysex, timingClock } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { needs } from "../support/needs.ts";
import { ROOT, start, until } from "../support/process.ts";

const KEYBOARD = "example keyboard";
const SYNTH = "example synth";

/** Runs an example with the very command that stands at its top. */
function startExample(file: string, args: string[]) {
  const [, command] = /^\/\/ +deno (run .*?\.ts) </m.exec(
    Deno.readTextFileSync(join(ROOT, "examples", file)),
  );
  const options = { cwd: ROOT, env: { NO_COLOR: "1" } };
  return start(Deno.execPath(), [...command.split(" "), ...args], options);
}

async function openInstruments() {
  // With no API named, this makes the same choice as the examples: ALSA if there is a sequencer.
  const midi = await openRtMidi({ clientName: "studio" });
  const keyboard = await midi.createOutput(KEYBOARD);
  const synth = await midi.createInput(SYNTH);
  const heard: string[] = [];
  synth.on("message", ({ message }) => heard.push(encode(message).join(" ")));
  return { keyboard, synth, heard, [Symbol.asyncDispose]: () => midi.close() };
}

jackTest("phrase.ts plays on a real port and ends by itself", async () => {
  await using studio = await openInstruments();
  await using script = startExample("phrase.ts", [SYNTH]);
  assertEquals([(await script.ended()).code, script.stderr], [0, ""]);
  await until(() => studio.heard.length >= 8, () => `${studio.heard}`);
  assertEquals(studio.heard, [60, 64, 67, 72].flatMap((n) => [`144 ${n} 100`, `144 ${n} 0`]));
});

jackTest("identify.ts prints what a real port answers", async () => {
  await using studio = await openInstruments();
  const reply = sysex([0x7e, 0, 6, 2, 0x42, 0x51, 1, 3, 0, 1, 2, 3, 4]);
  studio.synth.on("sysex", () => studio.keyboard.send(reply));
  await using script = startExample("identify.ts", [KEYBOARD, SYNTH]);
  assertEquals([(await script.ended()).code, script.stderr], [0, ""]);
  assertStringIncludes(script.stdout, "family: 209");
});

const LISTENERS = [
  { file: "arpeggiator.ts", play: [noteOn(1, 60, 90)], hear: "144 60 90" },
  { file: "split.ts", play: [noteOn(1, 59, 90)], hear: "145 47 90" },
  { file: "nrpn_knob.ts", args: ["421", "5"], play: nrpnMessages(1, 421, 9), hear: "176 98 5" },
  { file: "follow_clock.ts", play: [songStart(), timingClock()], hear: "153 76 120" },
];

for (const { file, args = [], play, hear } of LISTENERS) {
  jackTest(`${file} answers a real port until Ctrl-C, and leaves no note on`, async () => {
    await using studio = await openInstruments();
    const { keyboard, heard } = studio;
    await using script = startExample(file, [KEYBOARD, SYNTH, ...args]);
    // Nothing tells when the script has begun to listen, so this is played until it answers.
    await until(async () => {
      for (const message of play) keyboard.send(message);
      await keyboard.scheduler.sleep(50);
      return heard.includes(hear) || script.isOver;
    }, () => `${heard}`);
    script.kill("SIGINT");
    assertEquals([(await script.ended()).code, script.stderr], [130, ""]);
    await until(() => !/^(144|145|153) \d+ [1-9]/.test(heard.at(-1)), () => `${heard}`);
  });
}

needs("mkfifo")("stream_driver.ts writes to a device file and reads from it", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    // A named pipe gives back what it is sent, as a cable from MIDI Out to MIDI In does.
    const device = join(folder, "device");
    await start("mkfifo", [device]).ended();
    await using script = startExample("stream_driver.ts", [device]);
    await script.says("velocity=0\n");
    assertEquals(script.stdout.split("\n", 1), ["noteOn channel=1 note=C4 velocity=100"]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
