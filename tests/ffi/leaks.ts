import { assert, assertEquals } from "@std/assert";
import { startScript } from "../support/process.ts";

/** `countClients` is the source of a function that counts what the backend has registered. */
export async function checkLeaks(api: string, rounds: number, countClients: string) {
  await using script = startScript(
    `const midi = await openRtMidi({ api: "${api}" });
    const count = (folder) => [...Deno.readDirSync(folder)].length;
    // Deno's pool for slow calls grows and shrinks by itself.
    const isPooled = ({ name }) => {
      try {
        return Deno.readTextFileSync("/proc/self/task/" + name + "/comm").startsWith("tokio");
      } catch {
        return true;
      }
    };
    const { mallinfo2 } = Deno.dlopen("libc.so.6", {
      mallinfo2: { parameters: [], result: { struct: Array(10).fill("usize") } },
    }).symbols;
    const allocated = () => {
      const [, , , , mapped, , , inUse] = new BigUint64Array(mallinfo2().buffer);
      return Number(mapped + inUse);
    };
    const measure = async () => {
      await new Promise((resolve) => setTimeout(resolve, 300));
      gc();
      return {
        clients: (${countClients})(),
        descriptors: count("/proc/self/fd"),
        threads: [...Deno.readDirSync("/proc/self/task")].filter((t) => !isPooled(t)).length,
        heap: Deno.memoryUsage().heapUsed,
        native: allocated(),
      };
    };
    async function churn(rounds) {
      for (let round = 0; round < rounds; round++) {
        const input = await midi.createInput("churn");
        const output = await midi.openOutput("churn");
        const arrival = input.waitFor("noteOn");
        output.send(tactus.noteOn(1, 60, 1));
        await arrival;
        await Promise.all([midi.listInputs(), midi.listOutputs()]);
        await output.close();
        await input.close();
        if (round % 50 === 0) console.error("round", round);
      }
    }
    await churn(30);
    const before = await measure();
    await churn(${rounds});
    console.log(JSON.stringify([before, await measure()]));
    await midi.close();`,
    ["-A", "--v8-flags=--expose-gc"],
  );
  for (let round = 50; round < rounds; round += 50) await script.says(`round ${round}\n`);
  assert((await script.ended()).success, script.stderr);
  const [before, after] = JSON.parse(script.stdout);
  for (const key of ["clients", "descriptors", "threads"]) {
    assertEquals(after[key], before[key], key);
  }
  // This leaves room for compiled code, and is 4 KiB a round: less than any port or client takes.
  assert(after.heap - before.heap < 2 ** 21, script.stdout);
  assert(after.native - before.native < 2 ** 21, script.stdout);
  return script.stdout;
}
