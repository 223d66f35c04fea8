import { frameRateCode } from "../../file/meta.ts";
import type { FrameRate } from "../../file/meta_types.ts";
import { checkDuration, checkInteger, show } from "../../message/check.ts";

/**
 * The label of one frame. At 29.97 frames a second the labels are drop-frame: each minute that is
 * not a multiple of ten starts at frame 2, and its labels 0 and 1 are read as frame 2.
 */
export interface Timecode {
  /** 0 to 23. */
  readonly hours: number;
  /** 0 to 59. */
  readonly minutes: number;
  /** 0 to 59. */
  readonly seconds: number;
  /** From 0, and below the frame rate. */
  readonly frames: number;
  /** The frame rate. */
  readonly framesPerSecond: FrameRate;
}

const DROP_FRAME = 29.97;
const FRAMES_IN_SHORT_MINUTE = 30 * 60 - 2;
const FRAMES_IN_TEN_MINUTES = 10 * FRAMES_IN_SHORT_MINUTE + 2;
/** A frame's start that was rounded to a microsecond still falls in that frame. */
const ROUNDING_MS = 0.001;

/** The number of frames after which the labels start again. */
export function framesInDay(rate: FrameRate): number {
  return rate === DROP_FRAME ? 144 * FRAMES_IN_TEN_MINUTES : 86400 * rate;
}

/** The real time that frames take. It divides last, so whole milliseconds come out whole. */
export function framesToMs(count: number, rate: FrameRate): number {
  return rate === DROP_FRAME ? count * 1001 / 30 : count * 1000 / rate;
}

/** Throws unless `timecode` is well formed. Gives a copy, with a dropped label moved up. */
export function checkTimecode(action: string, timecode: Timecode): Timecode {
  if (typeof timecode !== "object" || timecode === null) {
    throw new TypeError(
      `Cannot ${action} as it needs a Timecode, such as parseTimecode() gives: ` +
        `received ${show(timecode)}`,
    );
  }
  const { framesPerSecond } = timecode;
  frameRateCode(action, framesPerSecond);
  const hours = checkInteger(action, "hours", timecode.hours, 0, 23);
  const minutes = checkInteger(action, "minutes", timecode.minutes, 0, 59);
  const seconds = checkInteger(action, "seconds", timecode.seconds, 0, 59);
  let frames = checkInteger(action, "frames", timecode.frames, 0, Math.round(framesPerSecond) - 1);
  if (framesPerSecond === DROP_FRAME && seconds === 0 && minutes % 10 !== 0) {
    frames = Math.max(frames, 2);
  }
  return { hours, minutes, seconds, frames, framesPerSecond };
}

/**
 * The label of the frame that is `count` frames after midnight. Labels start again after a day.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { formatTimecode, timecodeFromFrames } from "@tactus/midi";
 *
 * assertEquals(formatTimecode(timecodeFromFrames(1800, 30)), "00:01:00:00");
 * assertEquals(formatTimecode(timecodeFromFrames(1800, 29.97)), "00:01:00:02");
 * ```
 */
export function timecodeFromFrames(count: number, framesPerSecond: FrameRate): Timecode {
  checkInteger("make a time code", "count", count, 0, Number.MAX_SAFE_INTEGER);
  frameRateCode("make a time code", framesPerSecond);
  let label = (count + 0) % framesInDay(framesPerSecond);
  if (framesPerSecond === DROP_FRAME) {
    const tens = Math.floor(label / FRAMES_IN_TEN_MINUTES);
    const rest = Math.max(0, label % FRAMES_IN_TEN_MINUTES - 2);
    label += 2 * (9 * tens + Math.floor(rest / FRAMES_IN_SHORT_MINUTE));
  }
  const labelsPerSecond = Math.round(framesPerSecond);
  const seconds = Math.floor(label / labelsPerSecond);
  return {
    hours: Math.floor(seconds / 3600),
    minutes: Math.floor(seconds / 60) % 60,
    seconds: seconds % 60,
    frames: label % labelsPerSecond,
    framesPerSecond,
  };
}

/** The number of frames from midnight to a label. */
export function timecodeToFrames(timecode: Timecode): number {
  const { hours, minutes, seconds, frames, framesPerSecond } = checkTimecode(
    "count frames",
    timecode,
  );
  const allMinutes = 60 * hours + minutes;
  const label = (60 * allMinutes + seconds) * Math.round(framesPerSecond) + frames;
  if (framesPerSecond !== DROP_FRAME) return label;
  return label - 2 * (allMinutes - Math.floor(allMinutes / 10));
}

/** The label of the frame that is running `ms` milliseconds after midnight. */
export function timecodeFromMs(ms: number, framesPerSecond: FrameRate): Timecode {
  checkDuration("make a time code", "ms", ms);
  frameRateCode("make a time code", framesPerSecond);
  const count = Math.floor((ms + ROUNDING_MS) / framesToMs(1, framesPerSecond));
  return timecodeFromFrames(count % framesInDay(framesPerSecond), framesPerSecond);
}

/** The milliseconds of real time from midnight to the start of a frame. */
export function timecodeToMs(timecode: Timecode): number {
  return framesToMs(timecodeToFrames(timecode), timecode.framesPerSecond);
}

/** A label as text, such as `"01:00:59:24"`. It has colons at every rate. */
export function formatTimecode(timecode: Timecode): string {
  const { hours, minutes, seconds, frames } = checkTimecode("format a time code", timecode);
  return [hours, minutes, seconds, frames].map((part) => `${part}`.padStart(2, "0")).join(":");
}

/**
 * Reads hours, minutes, seconds and frames, such as `"01:00:59:24"`. A semicolon marks drop-frame,
 * as in `"01:00:59;24"`, and only then may the frame rate be left out.
 */
export function parseTimecode(text: string, framesPerSecond?: FrameRate): Timecode {
  const action = `parse time code ${show(text)}`;
  if (typeof text !== "string") throw new TypeError(`Cannot ${action} as it must be a string`);
  // NFKC turns the full-width digits and colons of East Asian keyboards into ASCII.
  const label = text.normalize("NFKC").trim();
  if (!/^\d\d?([:;]\d\d?){3}$/.test(label)) {
    throw new SyntaxError(`Cannot ${action} as it must be hours:minutes:seconds:frames`);
  }
  if (label.includes(";") && (framesPerSecond ??= DROP_FRAME) !== DROP_FRAME) {
    throw new RangeError(
      `Cannot ${action} as a semicolon marks drop-frame, so framesPerSecond must be 29.97: ` +
        `received ${show(framesPerSecond)}`,
    );
  }
  const [hours, minutes, seconds, frames] = label.split(/[:;]/).map(Number);
  return checkTimecode(action, { hours, minutes, seconds, frames, framesPerSecond } as Timecode);
}
