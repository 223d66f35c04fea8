import { type Clock, controlChange, Scheduler, type Task } from "@tactus/midi";
import { liveBytes, median, percentile } from "../compare.ts";
import type { Result } from "../result.ts";
import { openRig, sleep } from "../rig.ts";
import { ms, times } from "../timing_error.ts";

const SIZES = [100_000, 1_000_000];
const STEPS = ["insert", "cancel", "run"] as const;
const message = controlChange(1, 1, 1);

/** A clock that jumps to the end, so that only the scheduler's own work is timed. */
function jumpingClock(): Clock & { runAll(): void } {
  let now = 0;
  let next: (() => void) | undefined;
  return {
    now: () => now,
    setTimer: (_, callback) => (next = callback, () => next = undefined),
    runAll() {
      now = Number.MAX_SAFE_INTEGER;
      for (let callback; (callback = next) !== undefined; callback()) next = undefined;
    },
  };
}

/** Times spread evenly and out of order, the same in every run. */
const scattered = (index: number): number => 1 + (index * 0.6180339887498949) % 1 * 1e7;

function fill(scheduler: Scheduler, size: number, to: { send(): void }): Task[] {
  return Array.from(
    { length: size },
    (_, n) => scheduler.insert({ at: scattered(n), message, to }),
  );
}

/** Nanoseconds a task for each step. Every other task is cancelled, and the rest run. */
function timeSteps(size: number): number[] {
  liveBytes();
  const clock = jumpingClock();
  let sent = 0;
  const marks = [performance.now()];
  const tasks = fill(new Scheduler({ clock }), size, { send: () => void sent++ });
  marks.push(performance.now());
  for (let index = 0; index < size; index += 2) tasks[index].cancel();
  marks.push(performance.now());
  clock.runAll();
  marks.push(performance.now());
  if (sent !== size / 2) throw new Error(`Cannot measure as ${sent} of ${size / 2} tasks ran`);
  return [size, size / 2, size / 2].map((count, at) => (marks[at + 1] - marks[at]) * 1e6 / count);
}

function measureGrowth(): Result[] {
  const rounds = Array.from({ length: 8 }, () => SIZES.map(timeSteps)).slice(1);
  return STEPS.map((step, at) => {
    const [small, large] = SIZES.map((_, size) => median(rounds.map((round) => round[size][at])));
    return {
      work: `Scheduler: ${step}, 1,000,000 tasks`,
      tactus: `${large.toFixed(0)} ns a task`,
      beside: `100,000 tasks ${small.toFixed(0)} ns`,
      outcome: times(large / small),
      target: "at most 2×",
      met: large <= 2 * small,
    };
  });
}

function measureMemory(): Result {
  const scheduler = new Scheduler({ clock: jumpingClock() });
  const empty = liveBytes();
  const tasks = fill(scheduler, SIZES[1], { send() {} });
  const full = liveBytes() - empty;
  for (let task; (task = tasks.pop()) !== undefined;) task.cancel();
  tasks.length = 0;
  const left = liveBytes() - empty;
  // The scheduler must outlive the measurement.
  scheduler.insert({ run() {} }).cancel();
  const megabytes = (bytes: number): string => `${(Math.max(0, bytes) / 1e6).toFixed(1)} MB`;
  return {
    work: "Scheduler: memory after cancelling 1,000,000 tasks",
    tactus: megabytes(left),
    beside: `before cancelling ${megabytes(full)}`,
    outcome: "",
    target: "freed (under 1%)",
    met: left < full / 100,
  };
}

async function measureLargeInsert(): Promise<Result> {
  await using rig = await openRig();
  const other = await rig.midi.createOutput("other");
  /** Errors of messages 2 ms apart, for as long as `work` keeps the script busy. */
  const errorsDuring = async (work: () => void): Promise<number[]> => {
    rig.reset();
    const start = performance.now() + 50;
    for (let index = 0; index < 5000; index++) rig.output.send(message, { at: start + index * 2 });
    await sleep(50);
    work();
    const due = Math.floor((performance.now() - start) / 2);
    while (rig.count() < due) await sleep(1);
    const errors = rig.sendTimes().slice(0, due).map((time, index) => time - start - index * 2);
    rig.output.clear();
    other.clear();
    await sleep(500);
    return errors;
  };
  const rounds: number[][][] = [];
  for (let round = 0; round < 5; round++) {
    const far = performance.now() + 1e6;
    const inserting = await errorsDuring(() => {
      for (let index = 0; index < SIZES[1]; index++) {
        other.send(message, { at: far + scattered(index) });
      }
    });
    const spinning = await errorsDuring(() => {
      for (const end = performance.now() + inserting.length * 2; performance.now() < end;);
    });
    rounds.push([inserting, spinning]);
  }
  const [ours, control] = [0, 1].map((side) =>
    [0.5, 0.99].map((share) => median(rounds.map((round) => percentile(round[side], share))))
  );
  return {
    work: "Timed messages during an insert of 1,000,000: median; 99th percentile",
    tactus: ours.map(ms).join("; "),
    beside: `script merely busy ${control.map(ms).join("; ")}`,
    outcome: `${ms(ours[1] - control[1])} later at the 99th percentile`,
    target: "no delay (under 1 ms)",
    met: ours[1] - control[1] < 1,
  };
}

export async function measure(): Promise<Result[]> {
  return [...measureGrowth(), measureMemory(), await measureLargeInsert()];
}
