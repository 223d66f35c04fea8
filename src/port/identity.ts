import { checkDuration, checkInteger, checkKnownOptions, quote } from "../message/check.ts";
import { sysex } from "../message/create.ts";
import type { Input, Output } from "./ports.ts";
import { checkSignal } from "./wait_for.ts";

/** What a device says of itself in an Identity Reply. */
export interface Identity {
  /** The ID, 0 to 127, that addresses it in a SysEx. */
  readonly deviceId: number;
  /** The manufacturer's ID: one byte, or three that begin with 0. */
  readonly manufacturer: readonly number[];
  /** The family of devices, 0 to 16383. */
  readonly family: number;
  /** The model within the family, 0 to 16383. */
  readonly model: number;
  /** The firmware version, in the manufacturer's own format. Most devices give four bytes. */
  readonly version: readonly number[];
}

/** Options of {@linkcode requestIdentity}. */
export interface IdentityOptions {
  /** Asks only the device with this ID. The default, 127, asks all and takes the first reply. */
  readonly deviceId?: number;
  /** Rejects with a `TimeoutError` after this many milliseconds. The default is 2,000. */
  readonly timeout?: number;
  /** Rejects when it aborts. */
  readonly signal?: AbortSignal;
}

const NON_REAL_TIME = 0x7e;
const ALL_DEVICES = 0x7f;
const GENERAL_INFORMATION = 0x06;
const REQUEST = 0x01;
const REPLY = 0x02;

/**
 * Asks a device what it is, with the Identity Request of the MIDI specification.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { openLoopback, requestIdentity, sysex } from "@tactus/midi";
 *
 * await using midi = await openLoopback();
 * const [requests, replies] = [await midi.createInput("synth"), await midi.createOutput("synth")];
 * requests.on("sysex", () => replies.send(sysex([0x7e, 0, 6, 2, 0x42, 0x51, 1, 0, 0, 2, 0, 1, 0])));
 *
 * const identity = await requestIdentity(await midi.openInput("synth"), await midi.openOutput("synth"));
 * assertEquals([identity.manufacturer, identity.family], [[0x42], 209]);
 * ```
 */
export async function requestIdentity(
  input: Input,
  output: Output,
  options: IdentityOptions = {},
): Promise<Identity> {
  const action = "request an identity";
  if (typeof input?.collect !== "function" || typeof output?.send !== "function") {
    throw new TypeError(`Cannot ${action} as it takes an open input, and then an open output`);
  }
  checkKnownOptions(action, options, ["deviceId", "timeout", "signal"]);
  const { deviceId = ALL_DEVICES, timeout = 2000, signal } = options;
  checkInteger(action, "deviceId", deviceId, 0, 127);
  checkDuration(action, "timeout", timeout);
  checkSignal(action, signal);

  const wait = new AbortController();
  const abort = (): void => wait.abort(signal?.reason);
  signal?.addEventListener("abort", abort);
  try {
    const reply = input.waitFor("sysex", {
      where: ({ message: { data } }) =>
        isReply(data) && (deviceId === ALL_DEVICES || data[1] === deviceId),
      timeout,
      signal: wait.signal,
    });
    output.send(sysex([NON_REAL_TIME, deviceId, GENERAL_INFORMATION, REQUEST]));
    return readReply((await reply).message.data);
  } catch (error) {
    if (signal?.aborted || (error as Error)?.name !== "TimeoutError") throw error;
    const text = `No identity reply came on input ${quote(input.name)} within ${timeout} ms`;
    throw new DOMException(text, "TimeoutError");
  } finally {
    signal?.removeEventListener("abort", abort);
    // If `send` threw, the wait is still running.
    wait.abort();
  }
}

/** The index of the byte that follows the manufacturer's ID. */
function familyIndex(data: Uint8Array): number {
  return data[4] === 0 ? 7 : 5;
}

function isReply(data: Uint8Array): boolean {
  return data[0] === NON_REAL_TIME && data[2] === GENERAL_INFORMATION && data[3] === REPLY &&
    data.length >= familyIndex(data) + 4;
}

function readReply(data: Uint8Array): Identity {
  const at = familyIndex(data);
  return {
    deviceId: data[1],
    manufacturer: [...data.subarray(4, at)],
    family: data[at] | data[at + 1] << 7,
    model: data[at + 2] | data[at + 3] << 7,
    version: [...data.subarray(at + 4)],
  };
}
