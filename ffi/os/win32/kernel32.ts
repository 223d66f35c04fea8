const handleOnly = { parameters: ["pointer"], result: "i32" } as const;

export const KERNEL_SYMBOLS = {
  CloseHandle: handleOnly,
  CreateEventW: { parameters: ["pointer", "i32", "i32", "buffer"], result: "pointer" },
  CreateWaitableTimerExW: { parameters: ["pointer", "pointer", "u32", "u32"], result: "pointer" },
  GetCurrentProcess: { parameters: [], result: "pointer" },
  GetCurrentThread: { parameters: [], result: "pointer" },
  GetCurrentThreadId: { parameters: [], result: "u32" },
  LocalAlloc: { parameters: ["u32", "usize"], result: "pointer" },
  LocalFree: { parameters: ["pointer"], result: "pointer" },
  QueryPerformanceCounter: { parameters: ["buffer"], result: "i32" },
  QueryPerformanceFrequency: { parameters: ["buffer"], result: "i32" },
  SetEvent: handleOnly,
  SetProcessInformation: {
    parameters: ["pointer", "i32", "buffer", "u32"],
    result: "i32",
    optional: true,
  },
  SetThreadPriority: { parameters: ["pointer", "i32"], result: "i32" },
  SetWaitableTimer: {
    parameters: ["pointer", "buffer", "i32", "pointer", "pointer", "i32"],
    result: "i32",
  },
  WaitForMultipleObjects: { parameters: ["u32", "buffer", "i32", "u32"], result: "i32" },
  WaitForSingleObject: { parameters: ["pointer", "u32"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

export type Kernel = Deno.DynamicLibrary<typeof KERNEL_SYMBOLS>["symbols"];

const THREAD_PRIORITY_TIME_CRITICAL = 15;

/** Lets the calling thread run ahead of ordinary ones as soon as it wakes. It needs no privilege. */
export function raisePriority(kernel: Kernel): void {
  kernel.SetThreadPriority(kernel.GetCurrentThread(), THREAD_PRIORITY_TIME_CRITICAL);
}

/** A clock in milliseconds that, unlike `performance.now()`, is the same on every thread. */
export function systemClock(kernel: Kernel): () => number {
  const halves = new Uint32Array(2);
  const whole = (): number => halves[0] + halves[1] * 2 ** 32;
  kernel.QueryPerformanceFrequency(halves);
  const msPerCount = 1000 / whole();
  return () => {
    kernel.QueryPerformanceCounter(halves);
    return whole() * msPerCount;
  };
}
