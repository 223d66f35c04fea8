// Deno's Windows build under Wine, with Windows' timer tick and a DIN cable modelled.
import type { Result } from "../result.ts";
import { ms, times } from "../timing_error.ts";
import type { WineTiming } from "../wine_timing.ts";

const TICK_MS = 15.625;

async function runUnderWine(): Promise<WineTiming> {
  const log = Deno.makeTempFileSync();
  const { success, stdout } = await new Deno.Command("tools/wine-run", {
    args: ["run", "-A", "--quiet", "bench/wine_timing.ts"],
    cwd: new URL("../../", import.meta.url),
    env: { WINDOWS_TICK: "1", LOOPMM_RATE: "3125", LOOPMM_LOG: `Z:${log}`, DENO: Deno.execPath() },
    stderr: "inherit",
  }).output().finally(() => Deno.removeSync(log));
  if (!success) throw new Error(`Cannot measure under Wine: "deno task setup" installs it`);
  return JSON.parse(new TextDecoder().decode(stdout));
}

export async function measure(): Promise<Result[]> {
  const { errors, load, noteMs, dumpMs, isDumpWhole } = await runUnderWine();
  const timed = errors.map(({ step, error, timeoutError }) => ({
    work: `Under Wine, timed messages ${step} ms apart: median error`,
    tactus: ms(error),
    beside: `Windows' tick ${TICK_MS} ms; setTimeout ${ms(timeoutError)}`,
    outcome: `${times(TICK_MS / error)}; ${times(timeoutError / error)} better`,
    target: "50×; 10×",
    met: error * 50 < TICK_MS && error * 10 < timeoutError,
  }));
  return [...timed, {
    work: "Under Wine, 500 timed messages a second",
    tactus: `${(load * 100).toFixed(0)}% of a core`,
    beside: "",
    outcome: "",
    target: "under 25%",
    met: load < 0.25,
  }, {
    work: "Under Wine, 100 ms notes while a 20 KB dump leaves another port at DIN speed: the worst",
    tactus: `${noteMs.toFixed(1)} ms`,
    beside: `the dump ${(dumpMs / 1000).toFixed(1)} s`,
    outcome: isDumpWhole ? "the dump arrived whole" : "the dump was damaged",
    target: "100 ms within 2%, and whole",
    met: isDumpWhole && Math.abs(noteMs - 100) < 2,
  }];
}
