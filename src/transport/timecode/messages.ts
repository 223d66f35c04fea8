// The messages that carry a time code: quarter frames, the full frame, and machine control.
import { FRAME_RATES } from "../../file/meta.ts";
import { checkInteger, checkKnownOptions, show } from "../../message/check.ts";
import { quarterFrame, sysex } from "../../message/create.ts";
import { checkMessage } from "../../message/table.ts";
import type { Message, QuarterFrame, Sysex } from "../../message/types.ts";
import { checkTimecode, type Timecode } from "./timecode.ts";

/** The machine control commands that have a name. */
export type MachineCommandName =
  | "stop"
  | "play"
  | "deferredPlay"
  | "fastForward"
  | "rewind"
  | "recordStrobe"
  | "recordExit"
  | "recordPause"
  | "pause"
  | "eject"
  | "chase"
  | "reset"
  | "locate";

/** One machine control command, for `device` 0 to 126, or 127 for all devices. */
export type MachineCommand =
  | { readonly command: Exclude<MachineCommandName, "locate">; readonly device: number }
  | {
    readonly command: "locate";
    readonly device: number;
    readonly timecode: Timecode;
    readonly subframes: number;
  }
  | { readonly command: "unknown"; readonly device: number; readonly code: number };

/** Options of {@linkcode machineControl}. */
export interface MachineControlOptions {
  /** 0 to 127. The default, 127, addresses all devices. */
  readonly device?: number;
  /** Where `"locate"` goes. */
  readonly timecode?: Timecode;
  /** Hundredths of a frame after `timecode`, 0 to 99. The default is 0. */
  readonly subframes?: number;
}

const UNIVERSAL_REAL_TIME = 0x7f;
const ALL_DEVICES = 0x7f;
const TIME_CODE = 0x01;
const FULL_FRAME = 0x01;
const MACHINE_COMMAND = 0x06;
const LOCATE_TARGET = 0x01;
/** In the frame byte of a locate: the byte after it holds status, and no subframes. */
const STATUS_FOLLOWS = 0x20;

const CODES: Readonly<Record<MachineCommandName, number>> = {
  stop: 0x01,
  play: 0x02,
  deferredPlay: 0x03,
  fastForward: 0x04,
  rewind: 0x05,
  recordStrobe: 0x06,
  recordExit: 0x07,
  recordPause: 0x08,
  pause: 0x09,
  eject: 0x0a,
  chase: 0x0b,
  reset: 0x0d,
  locate: 0x44,
};

/** Pieces 0 to 7 of a time code. They take two frames to send, starting as that frame does. */
export function quarterFrames(timecode: Timecode): QuarterFrame[] {
  return timeBytes("build quarter frames", timecode).reverse().flatMap((byte, index) => [
    quarterFrame(2 * index, byte & 0x0f),
    quarterFrame(2 * index + 1, byte >> 4),
  ]);
}

/** The time code that pieces 0 to 7 spell, in any order; `undefined` if they spell none. */
export function readQuarterFrames(pieces: readonly QuarterFrame[]): Timecode | undefined {
  if (!Array.isArray(pieces)) {
    throw new TypeError(
      `Cannot read quarter frames as they must be in an array: received ${show(pieces)}`,
    );
  }
  const bytes = [0, 0, 0, 0];
  let seen = 0;
  for (const message of pieces) {
    if (checkMessage("read", message).type !== "quarterFrame") return undefined;
    seen |= 1 << message.piece;
    bytes[3 - (message.piece >> 1)] |= message.value << 4 * (message.piece & 1);
  }
  return seen === 0xff && pieces.length === 8 ? readTimeBytes(bytes) : undefined;
}

/** The SysEx that moves all receivers to a time code without running them. */
export function fullFrame(timecode: Timecode): Sysex {
  const time = timeBytes("build a full frame", timecode);
  return sysex([UNIVERSAL_REAL_TIME, ALL_DEVICES, TIME_CODE, FULL_FRAME, ...time]);
}

/** The time code of a full frame for any device; `undefined` for every other message. */
export function readFullFrame(message: Message | { readonly type: string }): Timecode | undefined {
  const data = universalData(message, TIME_CODE);
  return data?.length === 8 && data[3] === FULL_FRAME ? readTimeBytes(data.subarray(4)) : undefined;
}

/**
 * A MIDI Machine Control command.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { machineControl, readMachineControl, sysex } from "@tactus/midi";
 *
 * const play = machineControl("play", { device: 16 });
 * assertEquals(play, sysex([0x7f, 16, 0x06, 0x02]));
 * assertEquals(readMachineControl(play), [{ command: "play", device: 16 }]);
 * ```
 */
export function machineControl(
  command: MachineCommandName,
  options: MachineControlOptions = {},
): Sysex {
  if (typeof command !== "string" || !Object.hasOwn(CODES, command)) {
    throw new TypeError(
      `Cannot build machine control as there is no command ${show(command)} ` +
        `(known: ${Object.keys(CODES).join(", ")})`,
    );
  }
  const action = `build the machine command ${command}`;
  const isLocate = command === "locate";
  checkKnownOptions(action, options, isLocate ? ["device", "timecode", "subframes"] : ["device"]);
  const device = checkInteger(action, "device", options.device ?? ALL_DEVICES, 0, 127);
  const head = [UNIVERSAL_REAL_TIME, device, MACHINE_COMMAND, CODES[command]];
  if (!isLocate) return sysex(head);
  const target = [
    LOCATE_TARGET,
    ...timeBytes(action, options.timecode as Timecode),
    checkInteger(action, "subframes", options.subframes ?? 0, 0, 99),
  ];
  return sysex([...head, target.length, ...target]);
}

/** The machine control commands in a message: none for most messages, and several for a chain. */
export function readMachineControl(message: Message | { readonly type: string }): MachineCommand[] {
  const data = universalData(message, MACHINE_COMMAND);
  const commands: MachineCommand[] = [];
  for (let at = 3; data !== undefined && at < data.length;) {
    const code = data[at++];
    // Code 0 opens an extension, whose length is not known.
    let end = code === 0 ? data.length : at;
    if (code >= 0x40 && code <= 0x77) end += 1 + (data[at++] ?? 0);
    commands.push(commandOf(data[1], code, data.subarray(at, end)));
    at = end;
  }
  return commands;
}

function commandOf(device: number, code: number, data: Uint8Array): MachineCommand {
  const names = Object.keys(CODES) as MachineCommandName[];
  const command = names.find((name) => CODES[name] === code);
  if (command !== undefined && command !== "locate") return { command, device };
  // JUCE leaves out the subframes, though it counts them.
  const hasTarget = command === "locate" && data[0] === LOCATE_TARGET && data.length >= 5;
  const timecode = hasTarget ? readTimeBytes(data.subarray(1)) : undefined;
  const subframes = data[4] & STATUS_FOLLOWS ? 0 : data[5] ?? 0;
  if (timecode === undefined || subframes > 99) return { command: "unknown", device, code };
  return { command: "locate", device, timecode, subframes };
}

/** The data of a universal real-time SysEx with this sub-ID. */
function universalData(message: { readonly type: string }, subId: number): Uint8Array | undefined {
  // The meta events of a file pass, but the { message, time } around a message does not.
  if (typeof message?.type === "string" && message.type !== "sysex") return undefined;
  checkMessage("read", message as Sysex);
  const { data } = message as Sysex;
  return data[0] === UNIVERSAL_REAL_TIME && data[2] === subId ? data : undefined;
}

/** The rate with the hours, then the minutes, seconds and frames. */
function timeBytes(action: string, timecode: Timecode): number[] {
  const { hours, minutes, seconds, frames, framesPerSecond } = checkTimecode(action, timecode);
  return [FRAME_RATES.indexOf(framesPerSecond) << 5 | hours, minutes, seconds, frames];
}

/** Masks the spare bits and flags. Gives `undefined` for a time that no clock shows. */
function readTimeBytes(bytes: ArrayLike<number>): Timecode | undefined {
  const framesPerSecond = FRAME_RATES[bytes[0] >> 5 & 3];
  const hours = bytes[0] & 0x1f;
  const minutes = bytes[1] & 0x3f;
  const seconds = bytes[2] & 0x3f;
  const frames = bytes[3] & 0x1f;
  if (hours > 23 || minutes > 59 || seconds > 59 || frames >= framesPerSecond) return undefined;
  return checkTimecode("read a time code", { hours, minutes, seconds, frames, framesPerSecond });
}
