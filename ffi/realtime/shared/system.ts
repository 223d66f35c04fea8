// What the real-time thread asks of the operating system.

/** Lets any thread reach the one that sleeps. It crosses to a worker in `workerData`. */
export interface WakeToken {
  /** One word: 1 from a wake until the sleep that it ends is over. */
  readonly flag: SharedArrayBuffer;
  /** The name of an event, where the system's own wait is used. */
  readonly event?: string;
}

/** Wakes the real-time thread. Store what it should see first. */
export interface Waker {
  wake(): void;
  close(): void;
}

/** How the real-time thread sleeps. */
export interface Timing {
  /** The range of the time before a message that is spent spinning, in milliseconds. */
  readonly margin: { readonly min: number; readonly max: number };
  /** Returns after `ms` at most, or on a wake since the last sleep. It may return early. */
  sleep(ms: number): void;
  /** Told when the thread gets work that needs fine timing, and when it has none left. */
  setBusy?(isBusy: boolean): void;
  close(): void;
}

/** What a MIDI system does as its process ends. */
export interface ExitSteps {
  /** Cancels what is scheduled, ends what sounds, and starts no more notes. The rest still works. */
  endNotes(): void;
  /** Ends what sounds, holds the rest back, and returns when the messages have left. */
  suspendForExit(): void;
  /** Undoes `suspendForExit`, as the process lives on. */
  resume(): void;
  /** Lets go of the backend, as the process ends for certain. */
  leave(): void;
}

/** Runs the {@link ExitSteps} however the script ends. */
export interface ExitWatch {
  /** Puts its listeners behind those that the script has added. */
  moveLast(): void;
  /** Gives the script status 1 if it runs out. A status that it chooses itself stands. */
  endInFailure(): void;
  remove(): void;
}
