import { badNumber, checkData, checkInteger, show } from "../message/check.ts";
import { checkMessage, isWellFormedNote } from "../message/table.ts";
import { MAX_TRACKS } from "./limits.ts";
import { encodeMeta, frameRateCode, isMetaMessage } from "./meta.ts";
import type { MidiFile, TrackEvent } from "./types.ts";

/** Throws unless `division` is one that a file can have. */
function checkDivision(action: string, division: MidiFile["division"]): void {
  if (typeof division !== "object" || division === null) {
    checkInteger(action, "division", division, 1, 0x7fff);
  } else {
    frameRateCode(action, division.framesPerSecond);
    checkInteger(action, "ticksPerFrame", division.ticksPerFrame, 1, 255);
  }
}

/** Throws unless a track can hold the message of this event. */
export function checkEvent(verb: string, { tick, message }: TrackEvent, track: number): void {
  try {
    if (message.type === "sysexStart" || message.type === "sysexEscape") {
      checkData(`${verb} ${message.type}`, message.data);
    } else if (isMetaMessage(message)) encodeMeta(verb, message);
    else checkMessage(verb, message);
  } catch (error) {
    throw located(error, track, tick);
  }
}

/** Checks each message of a track, and tells whether there are SysEx packets or escapes. */
export function checkTrack(
  verb: string,
  track: readonly TrackEvent[],
  number: number,
): { hasRawBytes: boolean } {
  let hasRawBytes = false;
  for (let index = 0; index < track.length; index++) {
    const { message } = track[index];
    if (isWellFormedNote(message)) continue;
    checkEvent(verb, track[index], number);
    hasRawBytes ||= message.type === "sysexStart" || message.type === "sysexEscape";
  }
  return { hasRawBytes };
}

/** Adds to an error about one event where that event is, since a file has thousands. */
export function located(error: unknown, track: number, tick: number): unknown {
  if (error instanceof Error) error.message += ` (track ${track}, tick ${tick})`;
  return error;
}

function checkArray(action: string, name: string, value: unknown): void {
  if (Array.isArray(value)) return;
  throw new TypeError(`Cannot ${action} as ${name} must be an array: received ${show(value)}`);
}

function orderedTrack(
  action: string,
  track: readonly TrackEvent[],
  number: number,
): readonly TrackEvent[] {
  checkArray(action, `tracks[${number}]`, track);
  let isOrdered = true;
  for (let index = 0, previous = 0; index < track.length; index++) {
    const tick = track[index]?.tick;
    if (!Number.isSafeInteger(tick) || tick < 0) {
      throw badNumber(
        action,
        `tracks[${number}][${index}].tick`,
        "a whole number, 0 or more",
        tick,
      );
    }
    const { message } = track[index];
    if (typeof message !== "object" || message === null) {
      throw new TypeError(
        `Cannot ${action} as tracks[${number}][${index}].message must be a message: ` +
          `received ${show(message)}`,
      );
    }
    if (tick < previous) isOrdered = false;
    previous = tick;
  }
  return isOrdered ? track : track.toSorted((a, b) => a.tick - b.tick);
}

/** Checks all of a file but the fields of its messages, and gives its tracks in order of tick. */
export function orderedTracks(action: string, file: MidiFile): (readonly TrackEvent[])[] {
  if (typeof file !== "object" || file === null || !("tracks" in file)) {
    throw new TypeError(
      `Cannot ${action} as file must be { format, division, tracks }, which parseMidiFile() ` +
        `makes from bytes: received ${show(file)}`,
    );
  }
  checkInteger(action, "format", file.format, 0, 2);
  checkDivision(action, file.division);
  checkArray(action, "tracks", file.tracks);
  checkInteger(action, "the number of tracks", file.tracks.length, 0, MAX_TRACKS);
  return Array.from(file.tracks, (track, number) => orderedTrack(action, track, number));
}
