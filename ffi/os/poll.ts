// Lets Linux's real-time thread sleep on file descriptors, so that input wakes it with no thread
// in between. While it watches none, it sleeps on Atomics as on any other system.
import type { Timing, Waker, WakeToken } from "../realtime/shared/system.ts";
import { tryToOpen } from "./c_types.ts";
import { portable } from "./portable.ts";

const LIBC = "libc.so.6";
const SYMBOLS = {
  eventfd: { parameters: ["u32", "i32"], result: "i32" },
  ppoll: { parameters: ["buffer", "u32", "buffer", "pointer"], result: "i32" },
  read: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;
type Libc = Deno.DynamicLibrary<typeof SYMBOLS>;

const NONBLOCK_AND_CLOEXEC = 0o4000 | 0o2000000;
const POLL_IN = 1;
/** The token's flag. The third value tells a waker that only the event ends this sleep. */
const [UNWOKEN, WOKEN, IN_POLL] = [0, 1, 2];
/** `ppoll` may end late by a thousandth of its length. Under 50 ms, that is no more than usual. */
const LONG_SLEEP_MS = 50;
const LONG_SLEEP_SHARE = 0.998;

export function createWaker(): { token: WakeToken; waker: Waker } {
  const libc = tryToOpen(LIBC, SYMBOLS);
  const event = libc?.symbols.eventfd(0, NONBLOCK_AND_CLOEXEC) ?? -1;
  if (libc === undefined || event < 0) {
    libc?.close();
    return portable.createWaker();
  }
  const token = { flag: new SharedArrayBuffer(4), event: String(event) };
  return { token, waker: wakerOn(token, libc, () => libc.symbols.close(event)) };
}

export function openWaker(token: WakeToken): Waker {
  if (token.event === undefined) return portable.openWaker(token);
  return wakerOn(token, Deno.dlopen(LIBC, SYMBOLS));
}

function wakerOn(token: WakeToken, libc: Libc, free?: () => void): Waker {
  const flag = new Int32Array(token.flag);
  const event = Number(token.event);
  const one = new Uint32Array(new ArrayBuffer(8)).fill(1, 0, 1);
  let isClosed = false;
  return {
    wake() {
      const state = Atomics.exchange(flag, 0, WOKEN);
      if (state === UNWOKEN) Atomics.notify(flag, 0);
      else if (state === IN_POLL && !isClosed) libc.symbols.write(event, one, 8);
    },
    close() {
      if (isClosed) return;
      isClosed = true;
      free?.();
      libc.close();
    },
  };
}

/** The descriptors that end the thread's sleep when there is something to read. */
export class PollSet {
  /** `struct pollfd`s, the waker's event first: a descriptor, then `events | revents << 16`. */
  #entries = new Int32Array(new ArrayBuffer(0));

  /** Whether the thread can sleep on descriptors. If not, they have to be polled. */
  get isUsable(): boolean {
    return this.#entries.length > 0;
  }

  add(descriptor: number): void {
    this.#entries = Int32Array.of(...this.#entries, descriptor, POLL_IN);
  }

  delete(descriptor: number): void {
    this.#entries = this.#entries.filter((_, at, entries) => entries[at & ~1] !== descriptor);
  }

  /** Whether the last sleep found this descriptor ready. It says so once. */
  takeReady(descriptor: number): boolean {
    const entries = this.#entries;
    for (let at = 0; at < entries.length; at += 2) {
      if (entries[at] !== descriptor || entries[at + 1] === POLL_IN) continue;
      entries[at + 1] = POLL_IN;
      return true;
    }
    return false;
  }

  /** Makes a timing whose sleep these descriptors end too. Call it before adding any. */
  extend(timing: Timing, token: WakeToken): Timing {
    if (token.event === undefined) return timing;
    const libc = Deno.dlopen(LIBC, SYMBOLS);
    const { ppoll, read } = libc.symbols;
    const flag = new Int32Array(token.flag);
    const event = Number(token.event);
    const count = new Uint8Array(new ArrayBuffer(8));
    /** A little-endian `timespec`. */
    const timeout = new Uint32Array(new ArrayBuffer(16));
    this.add(event);
    return {
      ...timing,
      sleep: (ms) => {
        if (this.#entries.length === 2) return timing.sleep(ms);
        if (Atomics.compareExchange(flag, 0, UNWOKEN, IN_POLL) === UNWOKEN) {
          const length = ms > LONG_SLEEP_MS ? ms * LONG_SLEEP_SHARE : ms;
          timeout[0] = length / 1000;
          timeout[2] = length % 1000 * 1e6;
          ppoll(this.#entries, this.#entries.length / 2, timeout, null);
        }
        Atomics.store(flag, 0, UNWOKEN);
        if (this.takeReady(event)) read(event, count, 8);
      },
      close() {
        libc.close();
        timing.close();
      },
    };
  }
}
