// The MIDI half of winmm.dll, as mmeapi.h declares it.
import { MidiError, type MidiErrorCode } from "../../../src/message/midi_error.ts";
import type { Direction } from "../../../src/port/driver.ts";
import { fromWideString, openSystemLibrary } from "./system_library.ts";

const count = { parameters: [], result: "u32" } as const;
const caps = { parameters: ["usize", "buffer", "u32"], result: "u32" } as const;
const open = { parameters: ["buffer", "u32", "usize", "usize", "u32"], result: "u32" } as const;
const withHandle = { parameters: ["pointer"], result: "u32" } as const;
const withHeader = { parameters: ["pointer", "pointer", "u32"], result: "u32" } as const;

const WINMM_SYMBOLS = {
  midiInAddBuffer: withHeader,
  midiInClose: withHandle,
  midiInGetDevCapsW: caps,
  midiInGetNumDevs: count,
  midiInOpen: open,
  midiInPrepareHeader: withHeader,
  midiInReset: withHandle,
  midiInStart: withHandle,
  midiInUnprepareHeader: withHeader,
  midiOutClose: withHandle,
  midiOutGetDevCapsW: caps,
  midiOutGetErrorTextW: { parameters: ["u32", "buffer", "u32"], result: "u32" },
  midiOutGetNumDevs: count,
  midiOutLongMsg: withHeader,
  midiOutOpen: open,
  midiOutPrepareHeader: withHeader,
  midiOutReset: withHandle,
  midiOutShortMsg: { parameters: ["pointer", "u32"], result: "u32" },
  midiOutUnprepareHeader: withHeader,
  midiInOpenAsync: { name: "midiInOpen", ...open, nonblocking: true },
  midiInCloseAsync: { name: "midiInClose", ...withHandle, nonblocking: true },
  midiOutOpenAsync: { name: "midiOutOpen", ...open, nonblocking: true },
  midiOutCloseAsync: { name: "midiOutClose", ...withHandle, nonblocking: true },
} as const satisfies Deno.ForeignLibraryInterface;

export type WinMmLibrary = Deno.DynamicLibrary<typeof WINMM_SYMBOLS>;
export type WinMm = WinMmLibrary["symbols"];

export const Callback = { none: 0, thread: 0x20000, event: 0x50000 } as const;

const CAPS_BYTES: Readonly<Record<Direction, number>> = { input: 76, output: 84 };
const [NAME_AT, NAME_UNITS] = [8, 32];

const GONE = ["portLost", "it is gone"] as const;
const TAKEN = ["portBusy", "another program is using it"] as const;
const OPEN_FAILURES: Readonly<Record<number, readonly [MidiErrorCode, string]>> = {
  2: GONE, // MMSYSERR_BADDEVICEID
  4: TAKEN, // MMSYSERR_ALLOCATED
  6: GONE, // MMSYSERR_NODRIVER
  7: TAKEN, // MMSYSERR_NOMEM, which is what Windows 10's USB driver says of a port in use
  68: GONE, // MIDIERR_NODEVICE
};

export function loadWinMm(): WinMmLibrary {
  return openSystemLibrary("winmm.dll", WINMM_SYMBOLS);
}

/** A port's MIDIINCAPSW or MIDIOUTCAPSW. It is all zeros for a port that just went. */
function capsOf(winmm: WinMm, direction: Direction, index: number): Uint16Array {
  const units = new Uint16Array(CAPS_BYTES[direction] / 2);
  const getCaps = direction === "input" ? winmm.midiInGetDevCapsW : winmm.midiOutGetDevCapsW;
  return getCaps(BigInt(index), units, units.byteLength) === 0 ? units : units.fill(0);
}

/** The names of the ports, by index. A port that just went has an empty one. */
export function portNames(winmm: WinMm, direction: Direction): string[] {
  const length = direction === "input" ? winmm.midiInGetNumDevs() : winmm.midiOutGetNumDevs();
  return Array.from({ length }, (_, index) => {
    const name = capsOf(winmm, direction, index).subarray(NAME_AT / 2, NAME_AT / 2 + NAME_UNITS);
    return fromWideString(name);
  });
}

export function manufacturerOfOutput(winmm: WinMm, index: number): number {
  return capsOf(winmm, "output", index)[0];
}

/** What a result other than 0 means, in Windows' words. */
export function describeResult(winmm: WinMm, result: number): string {
  const text = new Uint16Array(256);
  winmm.midiOutGetErrorTextW(result, text, text.length);
  const words = fromWideString(text).trim().replace(/\.$/, "");
  return `WinMM error ${result}${words && `: ${words}`}`;
}

/** Opens a port, or throws a `MidiError` that says why not. */
export function openPort(
  winmm: WinMm,
  direction: Direction,
  index: number,
  callbackKind: number,
  callback: bigint,
): Deno.PointerValue {
  const handle = new BigUint64Array(1);
  const open = direction === "input" ? winmm.midiInOpen : winmm.midiOutOpen;
  const result = open(handle, index, callback, 0n, callbackKind);
  if (result === 0) return Deno.UnsafePointer.create(handle[0]);
  const [code, text] = OPEN_FAILURES[result] ??
    ["portRefused", `the driver refused (${describeResult(winmm, result)})`];
  throw new MidiError(code, text);
}

/** Opens a port and closes it again. Rejects only if another user has it. */
export async function checkPortIsFree(
  winmm: WinMm,
  direction: Direction,
  index: number,
): Promise<void> {
  const [open, close] = direction === "input"
    ? [winmm.midiInOpenAsync, winmm.midiInCloseAsync]
    : [winmm.midiOutOpenAsync, winmm.midiOutCloseAsync];
  const handle = new BigUint64Array(1);
  const result = await open(handle, index, 0n, 0n, Callback.none);
  if (result === 0) await close(Deno.UnsafePointer.create(handle[0]));
  else if (OPEN_FAILURES[result] === TAKEN) throw new MidiError(...TAKEN);
}

export function noVirtualPorts(): MidiError {
  const text = "WinMM has no virtual ports (a loopback driver such as loopMIDI adds some)";
  return new MidiError("notSupported", text);
}
