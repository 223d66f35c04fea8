// A JACK client stands where the keyboard and the instrument do, and times what comes back.
import { openMidi } from "@tactus/midi/ffi";
import { startJack } from "../../tests/support/jack.ts";
import { start } from "../../tests/support/process.ts";
import { compileProgram, median } from "../compare.ts";
import type { Result } from "../result.ts";
import { sleep, whileBusy } from "../rig.ts";

const ROUNDS = 5;
const SILENCE_MS = 60_000;
const MAX_BEHIND_MS = 1.5;
const probe = compileProgram("thru_probe", "-ljack", "-lrtmidi");

interface Figures {
  readonly lost: number;
  readonly first: number;
  readonly p99: number;
}

/** Runs the probe, with `connect` passing its keys to its synthesizer. */
async function throughProbe(
  connect: () => Promise<AsyncDisposable>,
  silenceMs = 0,
): Promise<Figures> {
  await using running = start(probe, [], { env: { SILENCE_MS: `${silenceMs}` } });
  await sleep(500);
  await using _ = await connect();
  await sleep(silenceMs);
  await running.ended();
  const { sent, heard, first, p99 } = JSON.parse(running.stdout);
  return { lost: sent - heard, first, p99 };
}

const native = () => Promise.resolve(start(probe, ["native"]));

function tactus(isRouted: boolean) {
  return async () => {
    const midi = await openMidi({ api: "jack" });
    midi.on("error", () => {});
    const [keys, synth] = [
      await midi.openInput("probe:keys"),
      await midi.openOutput("probe:synth"),
    ];
    if (isRouted) midi.route(keys, synth);
    else keys.on("message", ({ message }) => synth.send(message));
    return midi;
  };
}

export async function measure(): Promise<Result[]> {
  await using _ = await startJack({ period: 64 });
  return await whileBusy(async () => {
    const [theirs, ours]: Figures[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      theirs.push(await throughProbe(native));
      ours.push(await throughProbe(tactus(true)));
    }
    const listener = await throughProbe(tactus(false));
    const afterSilence = await throughProbe(tactus(true), SILENCE_MS);
    const baseline = median(theirs.map(({ p99 }) => p99));
    const compared = (work: string, ms: number, lost: number): Result => ({
      work,
      tactus: `${ms.toFixed(2)} ms, ${lost} lost`,
      beside: `native callback: ${baseline.toFixed(2)} ms`,
      outcome: `${(ms - baseline).toFixed(2)} ms behind`,
      target: `at most ${MAX_BEHIND_MS} ms behind, none lost`,
      met: ms - baseline <= MAX_BEHIND_MS && lost === 0,
    });
    return [
      compared(
        "Playing through a route, script busy, 99th percentile",
        median(ours.map(({ p99 }) => p99)),
        ours.reduce((sum, { lost }) => sum + lost, 0),
      ),
      compared("The first note after a minute of silence", afterSilence.first, afterSilence.lost),
      {
        ...compared("The same through a listener and `send`", listener.p99, listener.lost),
        target: "",
      },
    ];
  });
}
