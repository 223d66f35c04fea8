/** What went wrong with a port or a backend. A code keeps its meaning; later releases may add more. */
export type MidiErrorCode =
  /** No port matches the name. */
  | "portNotFound"
  /** Several ports match the name. */
  | "portAmbiguous"
  /** The port is there, but another program has it. */
  | "portBusy"
  /** The port is there, but could not be opened or made for another reason. */
  | "portRefused"
  /** The port's device has gone. */
  | "portLost"
  /** The port, or its whole system, has been closed. */
  | "portClosed"
  /** A queue is full, or a message is too long for the port. */
  | "limitExceeded"
  /** Messages were lost on the way in or out. The port carries on. */
  | "messagesDropped"
  /** The backend cannot do this at all, such as making a virtual port on Windows. */
  | "notSupported"
  /** Deno lacks a flag, or the browser or the system denied access. */
  | "permissionDenied"
  /** RtMidi is not installed, or not at the given path. */
  | "libraryNotFound"
  /** The library is there, but is too old or cannot be loaded. */
  | "libraryUnusable"
  /** The API does not work on this machine: no ALSA sequencer, no JACK server. */
  | "backendUnavailable"
  /** The backend worked and has stopped, taking every port with it. */
  | "backendFailed";

/** The errors that have a code and are of a built-in class. */
const coded = new WeakSet<object>();

/**
 * An error of a port or a backend. Test its `code`, never its text. One about a limit is a
 * `RangeError` as well.
 */
export class MidiError extends Error {
  /** What went wrong. */
  readonly code: MidiErrorCode;
  /** Shell commands of which one may mend it, such as those that install a missing library. */
  declare readonly commands?: readonly string[];

  /** Makes an error, for example in a `Driver` of your own. */
  constructor(code: MidiErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    // `name` stays "Error", as programs print and compare it.
    this.code = code;
  }

  /** Makes `instanceof` true also for the `RangeError`s and `TypeError`s that have a code. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object.prototype.isPrototypeOf.call(this.prototype, value as object) ||
      (this === MidiError && coded.has(value as object));
  }
}

/** Makes a `MidiError` of a `RangeError` or a `TypeError`, which also stays what it is. */
export function withCode(code: MidiErrorCode, error: RangeError | TypeError): MidiError {
  coded.add(error);
  return Object.assign(error, { code });
}
