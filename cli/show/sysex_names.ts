import {
  formatHex,
  formatTimecode,
  type MachineCommand,
  readFullFrame,
  readMachineControl,
  type Sysex,
  type Timecode,
} from "../../mod.ts";

const ALL_DEVICES = 0x7f;
const NON_REAL_TIME = 0x7e;
const REAL_TIME = 0x7f;
const LONGEST_CHAIN = 8;

/** Universal messages with no values, by their two sub-IDs. */
const NON_REAL_TIME_NAMES: Readonly<Record<string, string>> = {
  "06 01": "identity request",
  "09 01": "GM reset (General MIDI on)",
  "09 02": "General MIDI off",
  "09 03": "GM2 reset (General MIDI 2 on)",
};

/** What a common SysEx means: the universal ones, and the resets of Roland and Yamaha. */
export function nameOfSysex(message: Sysex): string | undefined {
  const { data } = message;
  if (data[0] !== NON_REAL_TIME && data[0] !== REAL_TIME) return nameOfReset(data);
  const name = data[0] === REAL_TIME ? nameOfRealTime(message) : nameOfNonRealTime(data);
  return name === undefined || data[1] === ALL_DEVICES ? name : `${name}, device ${data[1]}`;
}

/** A time code with its rate, as in "01:00:59:24 at 25 fps". */
export function labelOf(timecode: Timecode): string {
  return `${formatTimecode(timecode)} at ${timecode.framesPerSecond} fps`;
}

function nameOfReset(data: Uint8Array): string | undefined {
  const text = data.length <= 9 ? formatHex(data) : "";
  if (/^41 .. 42 12 40 00 7F 00 41$/.test(text)) return "GS reset";
  return /^43 1. 4C 00 00 7E 00$/.test(text) ? "XG reset (XG System On)" : undefined;
}

function nameOfNonRealTime(data: Uint8Array): string | undefined {
  const subIds = formatHex(data.subarray(2, 4));
  if (data.length === 4) return NON_REAL_TIME_NAMES[subIds];
  // A manufacturer's ID is one byte, or three that begin with 0.
  const at = data[4] === 0 ? 7 : 5;
  if (subIds !== "06 02" || data.length < at + 4) return undefined;
  const version = formatHex(data.subarray(at + 4, at + 8));
  return `identity reply: manufacturer ${formatHex(data.subarray(4, at))}, ` +
    `family ${wordAt(data, at)}, model ${wordAt(data, at + 2)}${version && `, version ${version}`}`;
}

function nameOfRealTime(message: Sysex): string | undefined {
  const timecode = readFullFrame(message);
  if (timecode !== undefined) return `time code full frame ${labelOf(timecode)}`;
  const commands = readMachineControl(message);
  if (commands.length > 0) {
    const names = commands.slice(0, LONGEST_CHAIN).map(nameOfCommand);
    return `MMC ${names.join(", ")}${commands.length > LONGEST_CHAIN ? ", …" : ""}`;
  }
  const { data } = message;
  if (data.length !== 6) return undefined;
  const value = wordAt(data, 4);
  switch (formatHex(data.subarray(2, 4))) {
    case "04 01":
      return `master volume ${value} (${Math.round(value / 163.83)}%)`;
    case "04 02":
      return `master balance ${value - 8192}`;
    case "04 03":
      return `master fine tuning ${Number(((value - 8192) / 81.92).toFixed(2))} cents`;
    case "04 04":
      return `master coarse tuning ${data[5] - 64} semitones`;
    default:
      return undefined;
  }
}

function nameOfCommand(each: MachineCommand): string {
  if (each.command === "unknown") return `command ${formatHex([each.code])}`;
  if (each.command !== "locate") return each.command;
  return `locate ${labelOf(each.timecode)}${each.subframes ? ` + ${each.subframes}/100` : ""}`;
}

/** A 14-bit number, low byte first. */
function wordAt(data: Uint8Array, at: number): number {
  return data[at] | data[at + 1] << 7;
}
