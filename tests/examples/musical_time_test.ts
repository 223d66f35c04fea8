import { assert, assertEquals } from "@std/assert";
import { join } from "node:path";
import { BeatClock, BeatFollower, noteOn } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { ROOT, start, until } from "../support/process.ts";
import { openStudio } from "./support.ts";

const sourceOf = (file: string) => Deno.readTextFileSync(join(ROOT, "examples", file));

/** Runs the text of an example, with this system in place of the one that `openMidi` gives. */
async function runOn(midi, file: string, args: string[]) {
  const source = sourceOf(file)
    .replace(/^import { openMidi } .*$/m, "const openMidi = () => globalThis.exampleMidi;")
    .replaceAll("Deno.args", JSON.stringify(args));
  globalThis.exampleMidi = midi;
  await import(`data:text/typescript,${encodeURIComponent(`${source}// ${crypto.randomUUID()}`)}`);
  delete globalThis.exampleMidi;
}

/** `[start, note, length]` for each note on a channel. */
function notesIn(heard: number[][], channel = 1) {
  const events = heard.filter(([, status]) => status === 0x8f + channel);
  return events.flatMap(([time, , note, velocity], index) => {
    if (velocity === 0) return [];
    const end = events.slice(index + 1).find((each) => each[2] === note);
    return [[Math.round(time), note, end && Math.round(end[0] - time)]];
  });
}

const BAR = [[100, 36, 72], [244, 48, 48], [340, 43, 72], [580, 46, 72], [724, 36, 48], [
  964,
  51,
  48,
]];

Deno.test("the sequencer and the looper have at most 20 lines of code", () => {
  for (const file of ["sequencer.ts", "looper.ts"]) {
    const lines = sourceOf(file).split("\n").filter((line) => !/^\s*(\/\/|$)/.test(line));
    assert(lines.length <= 20, `${file} has ${lines.length}`);
  }
});

Deno.test("the sequencer swings, and leads with its clock", async () => {
  await using studio = await openStudio();
  using follower = new BeatFollower(studio.synth);
  const beats = [];
  follower.on("beat", ({ time }) => beats.push(time));
  await runOn(studio.midi, "sequencer.ts", ["synth"]);
  await studio.clock.advance(1050);
  assertEquals([notesIn(studio.heard), beats], [BAR, [100, 580]]);
});

Deno.test("the sequencer plays the same when it follows, and stops with its leader", async () => {
  await using studio = await openStudio();
  await runOn(studio.midi, "sequencer.ts", ["synth", "keyboard"]);
  using leader = new BeatClock(studio.keyboard, { bpm: 125 });
  leader.start({ at: 100 });
  await studio.clock.advance(1000);
  leader.stop();
  await studio.clock.advance(2000);
  // The length of the first note is a guess, as one pulse gives no tempo.
  assertEquals(notesIn(studio.heard), [[100, 36, 75], ...BAR.slice(1)]);
});

Deno.test("the looper repeats and overdubs, and cuts no note at the seam", async () => {
  await using studio = await openStudio();
  const { midi, clock, keyboard, heard } = studio;
  await runOn(midi, "looper.ts", ["keyboard", "synth"]);
  keyboard.playNote(noteOn(1, 60), { at: 500, duration: 200 });
  // The same key on another channel ends first.
  keyboard.playNote(noteOn(2, 60), { at: 550, duration: 50 });
  keyboard.playNote(noteOn(1, 64), { at: 3800, duration: 600 });
  keyboard.playNote(noteOn(1, 67), { at: 5000, duration: 100 });
  await clock.advance(12_450);
  assertEquals(notesIn(heard), [
    ...[[500, 60, 200], [3800, 64, 600]],
    ...[[4500, 60, 200], [5000, 67, 100], [7800, 64, 600]],
    ...[[8500, 60, 200], [9000, 67, 100], [11_800, 64, 600]],
  ]);
  const accents = notesIn(heard, 10).filter(([, note]) => note === 76).map(([time]) => time);
  assertEquals(accents, [1, 4001, 8001, 12_001]);
});

for (const role of ["leads", "follows"]) {
  jackTest(`sequencer.ts ${role} on real ports until Ctrl-C, and leaves no note on`, async () => {
    await using midi = await openRtMidi({ clientName: "studio" });
    using leader = new BeatClock(await midi.createOutput("example leader"), { bpm: 125 });
    const heard = [];
    (await midi.createInput("example synth")).on("message", ({ message }) => heard.push(message));
    const notes = () => heard.filter(({ velocity }) => velocity > 0).map(({ note }) => note);
    const [, command] = /^\/\/ +deno (run .*?\.ts) </m.exec(sourceOf("sequencer.ts"));
    const ports = role === "leads" ? ["example synth"] : ["example synth", "example leader"];
    await using script = start(Deno.execPath(), [...command.split(" "), ...ports], { cwd: ROOT });
    // Nothing tells when the script has begun to listen, so the leader starts until it answers.
    await until(async () => {
      if (role === "follows") leader.start();
      await midi.scheduler.sleep(100);
      return heard.length > 0 || script.isOver;
    });
    const pattern = [36, 48, 43, 46, 36, 51];
    await until(() => `${notes()}`.includes(`${[...pattern, ...pattern]}`), () => `${notes()}`);
    script.kill("SIGINT");
    assertEquals([(await script.ended()).code, script.stderr], [130, ""]);
    await until(() => heard.findLast(({ type }) => type === "noteOn").velocity === 0);
    if (role === "leads") await until(() => heard.some(({ type }) => type === "songStop"));
    const pulses = heard.filter(({ type }) => type === "timingClock").length;
    assert(role === "leads" ? pulses >= 90 : pulses === 0, `${pulses}`);
  });
}
