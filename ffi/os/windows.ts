// On Windows `Atomics.wait` ends on a tick of 15.6 ms, or of 1 ms at best. So the thread sleeps on
// a high-resolution timer, and is woken through an event.
import type { Timing, Waker, WakeToken } from "../realtime/shared/system.ts";
import { tryToOpen } from "./c_types.ts";
import { type OperatingSystem, portable } from "./portable.ts";
import { type Kernel, KERNEL_SYMBOLS, raisePriority } from "./win32/kernel32.ts";
import { KERNEL32, toWideString, tryToOpenSystemLibrary } from "./win32/system_library.ts";

const CREATE_WAITABLE_TIMER_HIGH_RESOLUTION = 2;
const TIMER_ALL_ACCESS = 0x1f0003;
const WAIT_FAILED = -1;
const TIMER_UNITS_A_MS = 10_000;
const PROCESS_POWER_THROTTLING = 4;
const IGNORE_TIMER_RESOLUTION = 4;

/** A high-resolution timer should fire within half a millisecond, and is given room for a tick. */
const TIMER_MARGIN = { min: 0.05, max: 1.3 };
/** `Atomics.wait` rounds up to a millisecond, and then to the next tick. */
const TICK_MARGIN = { min: 0.5, max: 2 };

/** In a dense stream the margin shrinks to this share of the time between two sleeps. */
const MAX_MARGIN_SHARE = 0.4;
const DENSE_MARGIN_MS = 0.8;

const PERIOD_SYMBOLS = {
  timeBeginPeriod: { parameters: ["u32"], result: "u32" },
  timeEndPeriod: { parameters: ["u32"], result: "u32" },
} as const satisfies Deno.ForeignLibraryInterface;

/** One thread's own handle of the event that a token names. */
interface WakeEvent {
  readonly kernel: Kernel;
  readonly handle: Deno.PointerObject;
  close(): void;
}

/** The first call for a name makes the event, which lives until the last handle is closed. */
function openEvent({ event }: WakeToken): WakeEvent | undefined {
  if (event === undefined) return undefined;
  const library = tryToOpen(KERNEL32, KERNEL_SYMBOLS);
  const handle = library?.symbols.CreateEventW(null, 0, 0, toWideString(event));
  if (!library || !handle) return void library?.close();
  const kernel = library.symbols;
  return {
    kernel,
    handle,
    close() {
      kernel.CloseHandle(handle);
      library.close();
    },
  };
}

function wakerOf(token: WakeToken, event: WakeEvent | undefined): Waker {
  const flag = new Int32Array(token.flag);
  return {
    wake() {
      if (Atomics.exchange(flag, 0, 1) !== 0) return;
      event?.kernel.SetEvent(event.handle);
      // The thread may have fallen back to `Atomics.wait`.
      Atomics.notify(flag, 0);
    },
    close() {
      event?.close();
      event = undefined;
    },
  };
}

/** Sleeps on a high-resolution timer, which Windows has had since 2018, or else as `portable`. */
function openSleep(token: WakeToken): Timing {
  const fallback = { ...portable.openTiming(token), margin: TICK_MARGIN };
  const event = openEvent(token);
  if (event === undefined) return fallback;
  const { kernel } = event;
  raisePriority(kernel);
  // Windows 11 ignores `timeBeginPeriod` from a hidden window unless the process opts out.
  const throttling = Uint32Array.of(1, IGNORE_TIMER_RESOLUTION, 0);
  const process = kernel.GetCurrentProcess();
  kernel.SetProcessInformation?.(process, PROCESS_POWER_THROTTLING, throttling, 12);
  const flags = CREATE_WAITABLE_TIMER_HIGH_RESOLUTION;
  const timer = kernel.CreateWaitableTimerExW(null, null, flags, TIMER_ALL_ACCESS);
  if (timer === null) {
    event.close();
    return fallback;
  }
  const flag = new Int32Array(token.flag);
  const handles = BigUint64Array.from([event.handle, timer], Deno.UnsafePointer.value);
  // A negative 64-bit time counts from now. Its halves are written apart, as a BigInt is garbage.
  const due = Int32Array.of(-1, -1);
  let hasFailed = false;
  return {
    get margin() {
      return hasFailed ? TICK_MARGIN : TIMER_MARGIN;
    },
    sleep(ms) {
      if (hasFailed) return fallback.sleep(ms);
      if (Atomics.load(flag, 0) === 0) {
        due[0] = -Math.max(1, Math.min(ms * TIMER_UNITS_A_MS, 2 ** 31));
        hasFailed = kernel.SetWaitableTimer(timer, due, 0, null, null, 0) === 0 ||
          kernel.WaitForMultipleObjects(handles.length, handles, 0, -1 >>> 0) === WAIT_FAILED;
      }
      Atomics.store(flag, 0, 0);
    },
    close() {
      kernel.CloseHandle(timer);
      event.close();
    },
  };
}

/** Also shortens the tick while there is work, for the waits of drivers and of our other threads. */
function openTiming(token: WakeToken): Timing {
  const timing = openSleep(token);
  const winmm = tryToOpenSystemLibrary("winmm.dll", PERIOD_SYMBOLS);
  let hasFineTick = false;
  const setBusy = (isBusy: boolean): void => {
    if (hasFineTick) winmm?.symbols.timeEndPeriod(1);
    hasFineTick = isBusy && winmm?.symbols.timeBeginPeriod(1) === 0;
  };
  const margin = { ...timing.margin };
  let lastSleep = -Infinity;
  return {
    margin,
    sleep(ms) {
      const now = performance.now();
      timing.sleep(ms);
      const affordable = Math.max(DENSE_MARGIN_MS, (now - lastSleep) * MAX_MARGIN_SHARE);
      margin.min = timing.margin.min;
      margin.max = Math.min(timing.margin.max, affordable);
      lastSleep = now;
    },
    setBusy,
    close() {
      setBusy(false);
      winmm?.close();
      timing.close();
    },
  };
}

export const windows: OperatingSystem = {
  createWaker() {
    const flag = new SharedArrayBuffer(4);
    const named = { flag, event: `tactus-wake-${crypto.randomUUID()}` };
    const event = openEvent(named);
    return { token: event === undefined ? { flag } : named, waker: wakerOf(named, event) };
  },
  openWaker: (token) => wakerOf(token, openEvent(token)),
  openTiming,
};
