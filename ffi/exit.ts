import process from "node:process";

/** What a system does as its process ends. */
export interface ExitSteps {
  /** Ends what sounds, holds the rest back, and returns when the messages have left. */
  hush(): void;
  /** Undoes `hush`, as the process lives on. */
  resume(): void;
  /** Lets go of the backend, as the process ends for certain. */
  leave(): void;
}

/** The signals that end a script, each with the status that a shell reports for it. */
function endingSignals(): [Deno.Signal, number][] {
  return Deno.build.os === "windows"
    ? [["SIGINT", 130], ["SIGBREAK", 149]]
    : [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129]];
}

function setFailureStatus(): void {
  Deno.exitCode ||= 1;
}

/** Gives the script status 1 if it runs out. A status that it chooses itself stands. */
export function endInFailure(): void {
  addEventListener("beforeunload", setFailureStatus);
}

/** Sees to it that no note outlives the script. */
export class ExitGuard {
  readonly #steps: ExitSteps;
  readonly #signals: [Deno.Signal, () => void][];
  #resumeTimer: ReturnType<typeof setTimeout> | undefined;
  #willMove = false;
  #isRemoved = false;

  constructor(steps: ExitSteps, exitOnSignal: boolean) {
    this.#steps = steps;
    // Deno.exit fires unload, so every system of the process ends its notes.
    this.#signals = (exitOnSignal ? endingSignals() : [])
      .map(([signal, status]) => [signal, () => Deno.exit(status)]);
    for (const [signal, exit] of this.#signals) Deno.addSignalListener(signal, exit);
    this.#listen(addEventListener);
  }

  /**
   * Puts our listeners behind those that the script has added. Theirs may still send, or prevent
   * the exit, and Deno has no event that comes after them.
   */
  readonly moveLast = (): void => {
    if (this.#willMove) return;
    this.#willMove = true;
    queueMicrotask(() => {
      this.#willMove = false;
      this.#listen(removeEventListener);
      if (!this.#isRemoved) this.#listen(addEventListener);
    });
  };

  remove(): void {
    if (this.#isRemoved) return;
    this.#isRemoved = true;
    clearTimeout(this.#resumeTimer);
    this.#listen(removeEventListener);
    for (const [signal, exit] of this.#signals) Deno.removeSignalListener(signal, exit);
  }

  #listen(change: (type: string, listener: (event: Event) => void) => void): void {
    change("unload", this.#onUnload);
    // After an uncaught error there is no unload.
    change("error", this.#onUncaught);
    change("unhandledrejection", this.#onUncaught);
  }

  readonly #onUnload = (): void => {
    this.#steps.hush();
    this.#steps.leave();
  };

  readonly #onUncaught = (event: Event): void => {
    const isHandledByNode = process.listenerCount("uncaughtException") > 0 ||
      (event.type === "unhandledrejection" && process.listenerCount("unhandledRejection") > 0);
    if (event.defaultPrevented || isHandledByNode) return;
    this.#steps.hush();
    clearTimeout(this.#resumeTimer);
    this.#resumeTimer = setTimeout(() => this.#steps.resume(), 0);
  };
}
