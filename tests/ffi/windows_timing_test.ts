import { assert, assertEquals } from "@std/assert";
import { windows } from "../../ffi/os/windows.ts";
import { windowsTest } from "../support/windows.ts";

/** Runs `open` while the functions of Windows with these names give what they do on failure. */
function withFailing(results, open) {
  const { dlopen } = Deno;
  Deno.dlopen = (path, table) => {
    const library = dlopen(path, table);
    const failing = Object.entries(results).map(([name, result]) => [name, () => result]);
    const symbols = { ...library.symbols, ...Object.fromEntries(failing) };
    return { symbols, close: () => library.close() };
  };
  try {
    return open();
  } finally {
    Deno.dlopen = dlopen;
  }
}

for (
  const results of [
    {},
    { CreateEventW: null },
    { CreateWaitableTimerExW: null },
    { SetWaitableTimer: 0 },
    { WaitForMultipleObjects: -1 },
    { GetSystemDirectoryW: 0 },
  ]
) {
  const [failing = "nothing"] = Object.keys(results);
  windowsTest(`Windows: the thread sleeps and wakes when ${failing} fails`, () => {
    const { token, waker } = withFailing(results, () => windows.createWaker());
    const timing = withFailing(results, () => windows.openTiming(token));
    timing.setBusy(true);
    // A sleep may end early now and then, but not each time.
    let sleeps = 0;
    for (const end = performance.now() + 50; performance.now() < end; sleeps++) timing.sleep(20);
    assert(sleeps < 10, `${sleeps} sleeps`);
    waker.wake();
    timing.sleep(3_600_000);
    // `Atomics.wait` needs a wider margin than the timer.
    assertEquals(timing.margin.min > 0.1, !["nothing", "GetSystemDirectoryW"].includes(failing));
    timing.close();
    waker.close();
  });
}
