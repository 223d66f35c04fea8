// Each thread's performance.now() has its own origin, and timeOrigin is off by many milliseconds
// in a worker. So the two measure the difference: every round trip narrows the range it lies in.
import { type Shared, Time, Word } from "./layout.ts";

const FINISHED = -1;
const SPIN_MS = 0.2;
const TIMEOUT_MS = 30_000;

/** The next value of a word that holds `old`. Spinning first makes the round trip short. */
function nextValue({ control }: Shared, word: number, old: number): number {
  const start = performance.now();
  while (Atomics.load(control, word) === old) {
    if (performance.now() < start + SPIN_MS) continue;
    if (Atomics.wait(control, word, old, TIMEOUT_MS) === "timed-out") {
      throw new Error("The threads could not compare their clocks");
    }
  }
  return Atomics.load(control, word);
}

/** The host's side. It blocks, for about a millisecond on a quiet machine. */
export function askWorkerClock(shared: Shared): void {
  let low = -Infinity;
  let high = Infinity;
  const start = performance.now();
  // A loaded machine settles for less precision: 1 µs at first, and 1 ms after a second.
  for (
    let round = 1;
    high - low > Math.max(0.001, (performance.now() - start) ** 2 / 1e6);
    round++
  ) {
    const asked = performance.now();
    shared.signal(Word.ping, round);
    nextValue(shared, Word.pong, round - 1);
    const answered = performance.now();
    low = Math.max(low, asked - shared.times[Time.workerNow]);
    high = Math.min(high, answered - shared.times[Time.workerNow]);
  }
  shared.times[Time.offset] = (low + high) / 2;
  shared.signal(Word.ping, FINISHED);
}

/** The worker's side. Gives what to add to its `performance.now()` to get the host's. */
export function answerHostClock(shared: Shared): number {
  // The host's script may be busy for any length of time before it asks.
  Atomics.wait(shared.control, Word.ping, 0);
  for (let round = 0; (round = nextValue(shared, Word.ping, round)) !== FINISHED;) {
    shared.times[Time.workerNow] = performance.now();
    shared.signal(Word.pong, round);
  }
  return shared.times[Time.offset];
}
