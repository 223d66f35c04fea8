/** The value below which `share` of the values lie. */
export function percentile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}

export function median(values: ArrayLike<number>): number {
  return percentile(values, 0.5);
}

/**
 * The median milliseconds of each piece of work. They take turns, so that a change in the
 * machine's speed meets all alike.
 */
export function timeInTurns(works: readonly (() => void)[], rounds = 21, warmUps = 5): number[] {
  const times = works.map((): number[] => []);
  for (let round = -warmUps; round < rounds; round++) {
    works.forEach((work, index) => {
      const start = performance.now();
      work();
      if (round >= 0) times[index].push(performance.now() - start);
    });
  }
  return times.map(median);
}

/** Bytes in use on the heap and in buffers, after a full collection. */
export function liveBytes(): number {
  const { gc } = globalThis as unknown as { gc: () => void };
  gc();
  gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

/** Compiles a C file of bench/native/ into a shared library in a temporary folder. */
export function compile(name: string, ...flags: string[]): string {
  return compileProgram(name, "-shared", "-fPIC", ...flags);
}

/** The same, into a program. */
export function compileProgram(name: string, ...flags: string[]): string {
  const folder = Deno.makeTempDirSync();
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  const built = `${folder}/${name}`;
  const source = `${import.meta.dirname}/native/${name}.c`;
  const args = ["-O2", source, "-o", built, ...flags];
  if (!new Deno.Command("cc", { args, stderr: "inherit" }).outputSync().success) {
    throw new Error(`Cannot compile ${name}.c: run "deno task setup" for the compiler and headers`);
  }
  return built;
}
