import { measureLateness } from "../../ffi/mod.ts";

/** Long and short sleeps take turns, as a system may be later after a long one. */
const GAPS_MS = [2.1, 3.3, 5.2, 11.1, 28.4];
const LEAD_MS = 100;
/** The first messages, during which the code is still being compiled, are left out. */
const WARM_UP = 20;
const MESSAGES = 100;
const TIMEOUTS = 40;
const [BUSY_MS, BUSY_EVERY_MS] = [30, 100];

/** How late the real-time thread sends timed messages. */
export async function threadLateness(): Promise<number[]> {
  let offset = LEAD_MS;
  const offsets = Array.from(
    { length: WARM_UP + MESSAGES },
    (_, index) => offset += GAPS_MS[index % GAPS_MS.length],
  );
  return (await measureLateness(offsets)).slice(WARM_UP);
}

/** Runs `work` while the script computes for 30 ms in every 100. */
export async function whileBusy<Result>(work: () => Promise<Result>): Promise<Result> {
  const timer = setInterval(() => {
    for (const end = performance.now() + BUSY_MS; performance.now() < end;);
  }, BUSY_EVERY_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

/** How far off `setTimeout` is, which shows the system's ordinary timer. */
export async function timeoutLateness(): Promise<number[]> {
  const errors: number[] = [];
  for (let index = 0; index < TIMEOUTS; index++) {
    const gap = Math.round(GAPS_MS[index % GAPS_MS.length]);
    const due = performance.now() + gap;
    await new Promise((resolve) => setTimeout(resolve, gap));
    errors.push(Math.abs(performance.now() - due));
  }
  return errors;
}
