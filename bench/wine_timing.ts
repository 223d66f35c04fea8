// Runs under Wine for rows/wine.ts, and prints its measurements as JSON. The stand-in WinMM logs
// the time of each send, on the system's clock.
import { controlChange, noteOn, sysex } from "../mod.ts";
import { openMidi } from "../ffi/mod.ts";
import { KERNEL_SYMBOLS, systemClock } from "../ffi/os/win32/kernel32.ts";
import { KERNEL32 } from "../ffi/os/win32/system_library.ts";
import { Callback, loadWinMm, openPort } from "../ffi/os/win32/winmm.ts";
import { median } from "./compare.ts";
import { sleep, whileBusy } from "./rig.ts";

export interface WineTiming {
  /** Median errors in milliseconds, for messages that are `step` apart. */
  readonly errors: readonly { step: number; error: number; timeoutError: number }[];
  /** The whole process's share of one core, at 500 timed messages a second. */
  readonly load: number;
  readonly noteMs: number;
  readonly dumpMs: number;
  readonly isDumpWhole: boolean;
}

const [STREAM_MS, ROUNDS, LEAD_MS] = [2000, 3, 200];
const DUMP_BYTES = 20_000;

const systemNow = systemClock(Deno.dlopen(KERNEL32, KERNEL_SYMBOLS).symbols);
const offset = Math.max(...Array.from({ length: 1000 }, () => performance.now() - systemNow()));
let linesRead = 0;

/** When the stand-in was given messages of this status since the last call, on our clock. */
function sendTimes(status: string): number[] {
  const lines = Deno.readTextFileSync(Deno.env.get("LOOPMM_LOG") as string).split("\n");
  const fresh = lines.slice(linesRead, -1).map((line) => line.split(" "));
  linesRead += fresh.length;
  return fresh.filter((words) => words.at(-3) === status).map(([ms]) => Number(ms) + offset);
}

/** Gives the time of the first message. */
async function stream(step: number, send: (at: number) => unknown): Promise<number> {
  const start = performance.now() + LEAD_MS;
  for (let index = 0; index < STREAM_MS / step; index++) send(start + index * step);
  await sleep(start + STREAM_MS - performance.now());
  return start;
}

async function medianError(step: number, send: (at: number) => unknown): Promise<number> {
  const start = await whileBusy(() => stream(step, send));
  // By then Tactus has given the fine tick back, which would help setTimeout.
  await sleep(1500);
  const times = sendTimes("b0");
  if (times.length !== STREAM_MS / step) {
    throw new Error(`Cannot measure as ${times.length} messages left`);
  }
  return median(times.map((time, index) => Math.abs(time - start - index * step)));
}

const { GetProcessTimes } = Deno.dlopen(KERNEL32, {
  GetProcessTimes: { parameters: ["isize", "buffer", "buffer", "buffer", "buffer"], result: "i32" },
}).symbols;

function processorMs(): number {
  const [unused, system, user] = [0, 1, 2].map(() => new BigUint64Array(1));
  GetProcessTimes(-1n, unused, unused, system, user);
  return Number(system[0] + user[0]) / 10_000;
}

await using midi = await openMidi();
const output = await midi.openOutput("Loop A");
const timed = (at: number): unknown => output.send(controlChange(1, 1, 1), { at });
const winmm = loadWinMm().symbols;
const plain = openPort(winmm, "output", 1, Callback.none, 0n);
const byTimeout = (at: number): unknown =>
  setTimeout(() => winmm.midiOutShortMsg(plain, 0x0101b0), at - performance.now());

const errors = [];
for (const step of [5, 2]) {
  const [ours, theirs]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await medianError(step, timed));
    theirs.push(await medianError(step, byTimeout));
  }
  errors.push({ step, error: median(ours), timeoutError: median(theirs) });
}

const loads: number[] = [];
for (let round = 0; round < ROUNDS; round++) {
  const before = processorMs();
  await stream(2, timed);
  loads.push((processorMs() - before) / STREAM_MS);
  await output.drain();
  sendTimes("b0");
}
winmm.midiOutClose(plain);

const dump = sysex(Uint8Array.from({ length: DUMP_BYTES - 2 }, (_, index) => index % 127));
const arrival = (await midi.openInput("Loop B")).waitFor("sysex", { timeout: 60_000 });
const dumper = await midi.openOutput("Loop B");
const start = performance.now();
dumper.send(dump);
for (let at = start + 500; at < start + 6000; at += 500) {
  output.playNote(noteOn(1, 60, 100), { at, duration: 100 });
}
const { message, time } = await arrival;
await output.drain();
const edges = sendTimes("90");
const lengths = edges.flatMap((end, index) => index % 2 === 1 ? [end - edges[index - 1]] : []);

const result: WineTiming = {
  errors,
  load: median(loads),
  noteMs: lengths.toSorted((a, b) => Math.abs(b - 100) - Math.abs(a - 100))[0],
  dumpMs: time - start,
  isDumpWhole: message.data.join() === dump.data.join(),
};
console.log(JSON.stringify(result));
