/** The signals that ask a program to end, with the status that a shell reports for each. */
const SIGNALS: readonly [Deno.Signal, number][] = Deno.build.os === "windows"
  ? [["SIGINT", 130], ["SIGBREAK", 149]]
  : [["SIGHUP", 129], ["SIGINT", 130], ["SIGQUIT", 131], ["SIGTERM", 143]];

let react: ((status: number) => void) | undefined;
let unfinished: Promise<unknown> = Promise.resolve();

/** Makes a signal end the process through `Deno.exit`, which ends notes and restores the screen. */
export function exitOnSignals(): void {
  if (react !== undefined) return;
  react = (status) => unfinished.then(() => Deno.exit(status));
  for (const [signal, status] of SIGNALS) Deno.addSignalListener(signal, () => react?.(status));
}

/** Lets `work` finish before a signal ends the process. */
export function uninterrupted<Result>(work: () => Promise<Result>): Promise<Result> {
  exitOnSignals();
  const result = work();
  unfinished = result.catch(() => {});
  return result;
}

/**
 * Resolves on the next signal, for a command whose normal end that is. Later ones do nothing: a
 * task runner passes on the Ctrl-C that the terminal has delivered already.
 */
export function nextSignal(): Promise<void> {
  exitOnSignals();
  return new Promise((resolve) => react = () => resolve());
}
