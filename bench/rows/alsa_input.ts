// Without a sequencer, this row runs itself in tools/alsa-vm. Counts and ratios hold there, but
// the times themselves are an emulator's.
import { existsSync } from "node:fs";
import { type MidiSystem, noteOff } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { median } from "../compare.ts";
import type { Result } from "../result.ts";
import { sleep } from "../rig.ts";
import { ms } from "../timing_error.ts";

const IDLE_MS = 10_000;
const SILENCE_MS = 6000;
const PHRASES = 9;
const NOTES_A_PHRASE = 10;

/** How often all threads of this process have gone to sleep, and so have woken. */
function wakeUps(): number {
  return [...Deno.readDirSync("/proc/self/task")].reduce((sum, { name }) => {
    const status = Deno.readTextFileSync(`/proc/self/task/${name}/status`);
    return sum + Number(/^voluntary_ctxt_switches:\s+(\d+)/m.exec(status)?.[1]);
  }, 0);
}

async function measureIdle(): Promise<Result> {
  // Deno's pool for slow calls ends its threads after 10 s.
  await sleep(IDLE_MS + 2000);
  const before = wakeUps();
  await sleep(IDLE_MS);
  const rate = (wakeUps() - before) * 1000 / IDLE_MS;
  return {
    work: "ALSA: wake-ups of all threads, an input open and idle",
    tactus: `${rate.toFixed(1)} a second`,
    beside: "",
    outcome: "",
    target: "under 20",
    met: rate < 20,
  };
}

/** The time from when each note is due to its listener, in phrases with silence between them. */
async function measureFirstNote(sender: MidiSystem, heard: number[]): Promise<Result> {
  const output = await sender.openOutput("bench-input");
  const [first, others]: number[][] = [[], []];
  for (let phrase = 0; phrase < PHRASES; phrase++) {
    const start = performance.now() + SILENCE_MS;
    const due = Array.from({ length: NOTES_A_PHRASE }, (_, index) => start + index * 125.3);
    for (const at of due) output.send(noteOff(1, 60), { at });
    await output.drain();
    while (heard.length < due.length) await sleep(10);
    heard.splice(0).forEach((time, index) =>
      (index === 0 ? first : others).push(time - due[index])
    );
  }
  const slow = others.toSorted((a, b) => a - b)[Math.floor(others.length * 0.95)];
  return {
    work: "ALSA: median from send to listener, first note after 6 s of silence",
    tactus: ms(median(first)),
    beside: `other notes ${ms(median(others))}, 95% within ${ms(slow)}`,
    outcome: `${(median(first) / median(others)).toFixed(2)}×`,
    target: "within 95% of the others",
    met: median(first) <= slow,
  };
}

async function measureInVm(): Promise<Result[]> {
  const bench = new URL("..", import.meta.url).pathname;
  const deno = [Deno.execPath(), "run", "-A", "--quiet", `--config=${bench}deno.json`];
  const { success, stdout } = await new Deno.Command(`${bench}../tools/alsa-vm`, {
    args: [...deno, `${bench}main.ts`, "--row", "alsa_input"],
    stderr: "inherit",
  }).output();
  const text = new TextDecoder().decode(stdout).trim();
  if (!success) throw new Error(`Cannot measure in tools/alsa-vm: ${text}`);
  const results: Result[] = JSON.parse(text.split("\n").at(-1) ?? "");
  return results.map((result) => ({ ...result, work: `${result.work} (in QEMU)` }));
}

export async function measure(): Promise<Result[]> {
  if (!existsSync("/dev/snd/seq")) return await measureInVm();
  await using midi = await openMidi({ api: "alsa" });
  const heard: number[] = [];
  (await midi.createInput("bench-input")).on("message", () => heard.push(performance.now()));
  const idle = await measureIdle();
  // A system of its own, so that sending never wakes the thread that reads.
  await using sender = await openMidi({ api: "alsa", clientName: "sender" });
  return [idle, await measureFirstNote(sender, heard)];
}
