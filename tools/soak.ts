// Sends 1,000 timed messages a second round a JACK loop, and checks loss, drift and memory.
//   deno task soak [minutes]
import { controlChange, NEVER, packMessage } from "../mod.ts";
import { openRtMidi } from "../ffi/mod.ts";
import { startJack } from "../tests/support/jack.ts";

const MINUTE = 60_000;
const BATCH = 100;
const minutes = Number(Deno.args[0] ?? 10);
if (!Number.isInteger(minutes) || minutes < 3) throw new RangeError("Give 3 or more minutes");
const { gc } = globalThis as unknown as { gc(): void };
const nth = (index: number) => controlChange((index >> 12 & 15) + 1, index >> 7 & 31, index & 127);

await using _jack = await startJack();
await using midi = await openRtMidi({ api: "jack" });
const input = await midi.createInput("soak");
const output = await midi.openOutput("soak");
const total = minutes * MINUTE;
const start = midi.clock.now() + 1000;
const samples: { megabytes: number; leastDelay: number }[] = [];
let [sent, received, wrong, leastDelay] = [0, 0, 0, Infinity];

input.on("message", ({ message, time }) => {
  if (packMessage(message) !== packMessage(nth(received))) wrong++;
  leastDelay = Math.min(leastDelay, time - start - received);
  if (++received % MINUTE !== 0) return;
  gc();
  const megabytes = Deno.memoryUsage().rss / 1e6;
  samples.push({ megabytes, leastDelay });
  console.log(
    `Minute ${samples.length}: ${received} received, ${wrong} wrong, ` +
      `${megabytes.toFixed(1)} MB resident, least delay ${leastDelay.toFixed(2)} ms`,
  );
  leastDelay = Infinity;
});
await new Promise<void>((resolve) =>
  midi.scheduler.insert({
    at: start,
    lookahead: 500,
    run() {
      for (const end = sent + BATCH; sent < end; sent++) {
        output.send(nth(sent), { at: start + sent });
      }
      if (sent < total) return BATCH;
      resolve();
      return NEVER;
    },
  })
);
await midi.close();

// The first minute warms the compiler and fills RtMidi's queue once.
const [, first, ...rest] = samples;
const growth = (rest.at(-1)?.megabytes ?? NaN) - first?.megabytes;
const drift = (rest.at(-1)?.leastDelay ?? NaN) - first?.leastDelay;
console.log(
  `${total - received} lost, ${wrong} wrong; from the second minute on, memory changed by ` +
    `${growth.toFixed(1)} MB and the delay by ${drift.toFixed(2)} ms`,
);
if (!(received === total && wrong === 0 && growth < 5 && Math.abs(drift) < 2)) Deno.exitCode = 1;
