import { openSystemLibrary } from "../os/win32/system_library.ts";

const USER_SYMBOLS = {
  GetMessageW: { parameters: ["buffer", "pointer", "u32", "u32"], result: "i32" },
  PeekMessageW: { parameters: ["buffer", "pointer", "u32", "u32", "u32"], result: "i32" },
  PostThreadMessageW: { parameters: ["u32", "u32", "pointer", "pointer"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

const [PM_NOREMOVE, PM_REMOVE] = [0, 1];
const [WM_NULL, WM_APP] = [0, 0x8000];
/** Words of a MSG. */
const [MESSAGE_AT, LPARAM_AT, MSG_WORDS] = [2, 6, 12];

/** A queue holds 10,000 messages, and Windows drops further ones without a word. */
const NEARLY_FULL = 9000;
/** After this many messages without a pause, the length of the queue is measured. */
const LONG_RUN = 64;

/** Makes the `next` of another thread's queue return. */
export function nudge(threadId: number): void {
  const user = openSystemLibrary("user32.dll", USER_SYMBOLS);
  user.symbols.PostThreadMessageW(threadId, WM_NULL, null, null);
  user.close();
}

/** The calling thread's Windows message queue, to which WinMM posts what arrives. */
export class MessageQueue {
  readonly #library = openSystemLibrary("user32.dll", USER_SYMBOLS);
  readonly #user = this.#library.symbols;
  readonly #message = new Uint32Array(MSG_WORDS);
  readonly #threadId: number;
  readonly #onNearlyFull: () => void;
  /** Messages taken since the queue was empty, or since the marker was posted. */
  #run = 0;
  #isMarkerQueued = false;
  #hasWarned = false;

  constructor(threadId: number, onNearlyFull: () => void) {
    this.#threadId = threadId;
    this.#onNearlyFull = onNearlyFull;
    // A thread gets its queue when it first looks at it.
    this.#user.PeekMessageW(this.#message, null, 0, 0, PM_NOREMOVE);
  }

  /** The low half of the last message's parameter. */
  get value(): number {
    return this.#message[LPARAM_AT];
  }

  /** The last message's parameter as an address. */
  get address(): number {
    return this.#message[LPARAM_AT] + this.#message[LPARAM_AT + 1] * 2 ** 32;
  }

  /** Sleeps until there is a message, and gives its number. */
  next(): number {
    const message = this.#message;
    if (this.#user.PeekMessageW(message, null, 0, 0, PM_REMOVE) === 0) {
      this.#run = 0;
      this.#hasWarned = false;
      if (this.#user.GetMessageW(message, null, 0, 0) < 0) throw new Error("GetMessageW failed");
    }
    this.#measure(message[MESSAGE_AT] === WM_APP);
    return message[MESSAGE_AT];
  }

  close(): void {
    this.#library.close();
  }

  /** Nothing tells the length of a queue, so it counts the messages ahead of a marker. */
  #measure(isMarker: boolean): void {
    this.#run++;
    if (isMarker) {
      if (this.#run >= NEARLY_FULL) this.#warn();
      this.#isMarkerQueued = false;
    }
    if (this.#isMarkerQueued || this.#run < LONG_RUN) return;
    this.#run = 0;
    this.#isMarkerQueued = this.#user.PostThreadMessageW(this.#threadId, WM_APP, null, null) !== 0;
    if (!this.#isMarkerQueued) this.#warn();
  }

  #warn(): void {
    if (!this.#hasWarned) this.#onNearlyFull();
    this.#hasWarned = true;
  }
}
