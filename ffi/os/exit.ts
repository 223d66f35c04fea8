import process from "node:process";
import type { ExitSteps, ExitWatch } from "../realtime/shared/system.ts";
import { addSignalClient, type SignalClient } from "./signals.ts";

function setFailureStatus(): void {
  Deno.exitCode ||= 1;
}

/** Sees to it that no note outlives the script. */
export class ExitGuard implements ExitWatch {
  readonly #steps: ExitSteps;
  readonly #removeSignalClient: () => void;
  #resumeTimer: ReturnType<typeof setTimeout> | undefined;
  #willMove = false;
  #isRemoved = false;

  constructor(steps: ExitSteps, options: Omit<SignalClient, "endNotes">) {
    this.#steps = steps;
    this.#removeSignalClient = addSignalClient({ ...options, endNotes: steps.endNotes });
    this.#listen(addEventListener);
  }

  /**
   * Puts our listeners behind those that the script has added. Theirs may still send, or prevent
   * the exit, and Deno has no event that comes after them.
   */
  moveLast(): void {
    if (this.#willMove) return;
    this.#willMove = true;
    queueMicrotask(() => {
      this.#willMove = false;
      this.#listen(removeEventListener);
      if (!this.#isRemoved) this.#listen(addEventListener);
    });
  }

  endInFailure(): void {
    addEventListener("beforeunload", setFailureStatus);
  }

  remove(): void {
    if (this.#isRemoved) return;
    this.#isRemoved = true;
    clearTimeout(this.#resumeTimer);
    this.#listen(removeEventListener);
    this.#removeSignalClient();
  }

  #listen(change: (type: string, listener: (event: Event) => void) => void): void {
    change("unload", this.#onUnload);
    // After an uncaught error there is no unload.
    change("error", this.#onUncaught);
    change("unhandledrejection", this.#onUncaught);
  }

  readonly #onUnload = (): void => {
    this.#steps.suspendForExit();
    this.#steps.leave();
  };

  readonly #onUncaught = (event: Event): void => {
    const isHandledByNode = process.listenerCount("uncaughtException") > 0 ||
      (event.type === "unhandledrejection" && process.listenerCount("unhandledRejection") > 0);
    if (event.defaultPrevented || isHandledByNode) return;
    this.#steps.suspendForExit();
    clearTimeout(this.#resumeTimer);
    this.#resumeTimer = setTimeout(() => this.#steps.resume(), 0);
  };
}
