import process from "node:process";
import { controlChange, type MidiSystem, type Output } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { toCString } from "../../ffi/os/c_types.ts";
import { RTMIDI_SYMBOLS } from "../../ffi/rtmidi/symbols.ts";
import { startJack } from "../../tests/support/jack.ts";
import { median } from "../compare.ts";
import type { Result } from "../result.ts";
import { freePlain, JACK_API, sleep } from "../rig.ts";
import { ms } from "../timing_error.ts";

const SYMBOLS = {
  ...RTMIDI_SYMBOLS,
  setCallback: {
    name: "rtmidi_in_set_callback",
    parameters: ["pointer", "function", "pointer"],
    result: "void",
  },
} as const;
const knob = controlChange(1, 1, 1);

/** The delay from each send to the moment that `heard` notes. JACK's share is the same for all. */
async function delays(output: Output, heard: number[]): Promise<number[]> {
  heard.length = 0;
  // This step is no multiple of the period or of the polling, so all phases are met.
  const sent = Array.from({ length: 200 }, (_, index) => performance.now() + 50 + index * 7.31);
  for (const at of sent) output.send(knob, { at });
  await output.drain();
  while (heard.length < sent.length) await sleep(10);
  return heard.map((time, index) => time - sent[index]);
}

async function measureLatency(): Promise<Result> {
  await using _ = await startJack({ period: 64 });
  await using midi = await openRtMidi({ api: "jack" });
  // A system of its own, so that sending never wakes the thread that polls.
  await using sender = await openRtMidi({ api: "jack", clientName: "sender" });
  const heard: number[] = [];
  (await midi.createInput("ours")).on("message", () => heard.push(performance.now()));

  const { symbols: rtmidi } = Deno.dlopen(midi.library.path, SYMBOLS);
  const callback = Deno.UnsafeCallback.threadSafe(
    { parameters: ["f64", "pointer", "usize", "pointer"], result: "void" },
    () => void heard.push(performance.now()),
  );
  const plain = rtmidi.createIn(JACK_API, toCString("plain"), 100);
  rtmidi.setCallback(plain, callback.pointer, null);
  rtmidi.openVirtual(plain, toCString("theirs"));

  const outputs = [await sender.openOutput("ours"), await sender.openOutput("theirs")];
  const all: number[][] = [[], []];
  for (let round = 0; round < 5; round++) {
    for (const [index, output] of outputs.entries()) {
      all[index].push(...await delays(output, heard));
    }
  }
  await sender.close();
  await freePlain(rtmidi, "freeIn", plain);
  callback.close();
  const [ours, theirs] = all.map(median);
  return {
    work: "Input: median from send to listener, script idle",
    tactus: ms(ours),
    beside: `plain callback ${ms(theirs)}`,
    outcome: `${ms(ours - theirs)} later`,
    target: "at most 1 ms later",
    met: ours - theirs <= 1,
  };
}

/** The median share of one core, in percent, that the whole process uses over three seconds. */
async function cpuPercent(prepare: () => void = () => {}): Promise<number> {
  const shares: number[] = [];
  for (let round = 0; round < 5; round++) {
    const [start, before] = [performance.now(), process.cpuUsage()];
    prepare();
    await sleep(3000);
    const { user, system } = process.cpuUsage(before);
    shares.push((user + system) / 10 / (performance.now() - start));
  }
  return median(shares);
}

/** What JACK's own threads cost for two ports of RtMidi that nobody reads or writes. */
async function plainIdlePercent({ library }: { library: { path: string } }): Promise<number> {
  const { symbols: rtmidi } = Deno.dlopen(library.path, RTMIDI_SYMBOLS);
  const input = rtmidi.createIn(JACK_API, toCString("plain"), 100);
  const output = rtmidi.createOut(JACK_API, toCString("plain"));
  for (const handle of [input, output]) rtmidi.openVirtual(handle, toCString("port"));
  const percent = await cpuPercent();
  await freePlain(rtmidi, "freeIn", input);
  await freePlain(rtmidi, "freeOut", output);
  return percent;
}

async function ourPercents(midi: MidiSystem): Promise<number[]> {
  const output = await midi.createOutput("out");
  const sendEvery = (step: number) => (): void => {
    const start = performance.now();
    for (let at = step; at <= 3000; at += step) output.send(knob, { at: start + at });
  };
  const input = await midi.createInput("in");
  input.on("message", () => {});
  const percents = [await cpuPercent(), await cpuPercent(sendEvery(2))];
  await input.close();
  // Any traffic, even a keyboard's active sensing, keeps an input from being read less often.
  (await midi.openInput("out")).on("message", () => {});
  return [...percents, await cpuPercent(sendEvery(300))];
}

async function measureCpu(): Promise<Result[]> {
  await using _ = await startJack();
  const midi = await openRtMidi({ api: "jack" });
  const [idle, sending, awake] = await ourPercents(midi);
  await midi.close();
  const floor = await plainIdlePercent(midi);
  const line = (work: string, percent: number, limit: number, beside = ""): Result => ({
    work: `CPU, an input and an output open: ${work}`,
    tactus: `${percent.toFixed(1)}% of a core`,
    beside,
    outcome: "",
    target: `under ${limit}%`,
    met: percent < limit,
  });
  return [
    line("idle", idle, 2, `RtMidi and JACK alone ${floor.toFixed(1)}%`),
    line("500 timed messages a second", sending, 10),
    { ...line("a message in and out every 300 ms", awake, Infinity), target: "" },
  ];
}

export async function measure(): Promise<Result[]> {
  return [await measureLatency(), ...await measureCpu()];
}
