// Runs `deno test` processes, several at a time where that is safe.
import { readResult, type Result } from "./results.ts";
import type { Rig } from "./rigs.ts";

/** A process that takes longer has hung. Ending it lets the others be counted. */
const LIMIT_MINUTES = Number(Deno.env.get("TACTUS_TEST_MINUTES") ?? 20);
/** JACK has room for few servers, and a test may start two. */
const MAX_AT_ONCE = 3;

/** One `deno test` process. */
export interface Job {
  label: string;
  rig: Rig;
  args: string[];
}

export interface Finished extends Result {
  label: string;
  seconds: number;
}

/** Runs a command, hands on what it prints, and tells whether it succeeded. */
async function execute(
  [program, ...args]: string[],
  env: Rig["env"],
  print: (text: string) => void,
): Promise<boolean> {
  const options = { args, env, stdin: "null", stdout: "piped", stderr: "piped" } as const;
  const child = new Deno.Command(program, options).spawn();
  const reading = new AbortController();
  const copied = Promise.allSettled(
    [child.stdout, child.stderr].map((stream) =>
      stream.pipeThrough(new TextDecoderStream())
        .pipeTo(new WritableStream({ write: print }), { signal: reading.signal })
    ),
  );
  const limit = setTimeout(() => {
    print(`\nEnded after ${LIMIT_MINUTES} minutes, which TACTUS_TEST_MINUTES can raise.\n`);
    child.kill();
  }, LIMIT_MINUTES * 60_000);
  const { success } = await child.status;
  clearTimeout(limit);
  // A process that a test left behind may keep the pipes open for ever.
  const grace = setTimeout(() => reading.abort(), 5000);
  await copied;
  clearTimeout(grace);
  return success;
}

function show(text: string): void {
  const bytes = new TextEncoder().encode(text);
  for (let done = 0; done < bytes.length;) done += Deno.stdout.writeSync(bytes.subarray(done));
}

async function runJob({ label, rig, args }: Job, isLive: boolean): Promise<Finished> {
  const start = performance.now();
  let output = "";
  const print = (text: string) => {
    output += text;
    if (isLive) show(text);
  };
  print(`== ${label}\n`);
  const success = (!rig.prepare || await execute(rig.prepare, rig.env, print)) &&
    await execute([...rig.command, ...args], rig.env, print);
  if (!isLive) show(output);
  return { ...readResult(output, success), label, seconds: (performance.now() - start) / 1000 };
}

/** Jobs that share the machine print when they end, so that their lines do not mix. */
export async function runJobs(jobs: Job[]): Promise<Finished[]> {
  const finished: Finished[] = [];
  const waiting = jobs.filter(({ rig }) => !rig.runsAlone)
    .sort((a, b) => Number(b.rig.isOneJob ?? 0) - Number(a.rig.isOneJob ?? 0));
  const atOnce = Math.min(navigator.hardwareConcurrency, MAX_AT_ONCE, waiting.length);
  await Promise.all(Array.from({ length: atOnce }, async () => {
    for (let job; (job = waiting.shift());) finished.push(await runJob(job, atOnce === 1));
  }));
  for (const job of jobs) if (job.rig.runsAlone) finished.push(await runJob(job, true));
  return finished;
}
