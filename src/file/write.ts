import { checkData } from "../message/check.ts";
import { toWire, wireBytes, wireLength } from "../message/packed.ts";
import type { Message } from "../message/types.ts";
import { ByteWriter } from "./byte_writer.ts";
import { located, orderedTracks } from "./check_file.ts";
import { MAX_DELTA, MAX_EVENTS } from "./limits.ts";
import { encodeMeta, isMetaMessage } from "./meta.ts";
import type { FileMessage, MidiFile, TrackEvent } from "./types.ts";

const ACTION = "write the MIDI file";

/**
 * The bytes of a well-formed Standard MIDI File. Each track is put in order of tick, and gets one
 * `endOfTrack`, at its latest tick. What a file cannot hold throws, with its track and tick.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOff, noteOn, parseMidiFile, tempoFromBpm, writeMidiFile } from "@tactus/midi";
 *
 * const track = [
 *   { tick: 0, message: tempoFromBpm(90) },
 *   { tick: 0, message: noteOn(1, "C4") },
 *   { tick: 480, message: noteOff(1, "C4") },
 * ];
 * const bytes = writeMidiFile({ format: 0, division: 480, tracks: [track] });
 * assertEquals(parseMidiFile(bytes).tracks[0].slice(0, -1), track);
 * ```
 */
export function writeMidiFile(file: MidiFile): Uint8Array<ArrayBuffer> {
  const tracks = orderedTracks(ACTION, file);
  const { format, division } = file;
  if (format === 0 && tracks.length > 1) {
    throw new RangeError(
      `Cannot ${ACTION} as format 0 has one track: received ${tracks.length} (use format 1)`,
    );
  }
  if (tracks.length === 0) tracks.push([]);
  const isEnded = (track: readonly TrackEvent[]): boolean =>
    track.at(-1)?.message.type === "endOfTrack";
  const count = tracks.reduce((sum, track) => sum + track.length + (isEnded(track) ? 0 : 1), 0);
  if (count > MAX_EVENTS) {
    throw new RangeError(`Cannot ${ACTION} as it is over ${MAX_EVENTS} events: received ${count}`);
  }

  const out = new ByteWriter();
  out.chunk("MThd", () => {
    out.word(format);
    out.word(tracks.length);
    if (typeof division === "number") out.word(division);
    else out.bytes([256 - Math.floor(division.framesPerSecond), division.ticksPerFrame]);
  });
  tracks.forEach((track, number) => out.chunk("MTrk", () => writeTrack(out, track, number)));
  return out.finish();
}

function writeTrack(out: ByteWriter, track: readonly TrackEvent[], number: number): void {
  let previous = 0;
  let runningStatus = 0;
  const write = (tick: number, message: FileMessage): void => {
    try {
      if (tick - previous > MAX_DELTA) {
        throw new RangeError(
          `Cannot ${ACTION} as events must be at most ${MAX_DELTA} ticks apart: ` +
            `received ${tick - previous}`,
        );
      }
      out.quantity(tick - previous);
      previous = tick;
      runningStatus = writeMessage(out, message, runningStatus);
    } catch (error) {
      throw located(error, number, tick);
    }
  };
  for (const { tick, message } of track) if (message.type !== "endOfTrack") write(tick, message);
  write(track.at(-1)?.tick ?? 0, { type: "endOfTrack" });
}

/** Gives the running status that holds afterwards: 0 for none. */
function writeMessage(out: ByteWriter, message: FileMessage, runningStatus: number): number {
  if (message.type === "sysexStart" || message.type === "sysexEscape") {
    const status = message.type === "sysexStart" ? 0xf0 : 0xf7;
    return writeWithLength(out, [status], checkData(`write ${message.type}`, message.data));
  }
  if (isMetaMessage(message)) {
    const [metaType, data] = encodeMeta("write", message);
    return writeWithLength(out, [0xff, metaType], data);
  }
  const wire = toWire("write", message as Message);
  if (typeof wire !== "number") return writeWithLength(out, [0xf0], wire.subarray(1));
  const status = wire & 0xff;
  if (status > 0xf0) return writeWithLength(out, [0xf7], wireBytes(wire));
  if (status !== runningStatus) out.byte(status);
  out.byte(wire >> 8);
  if (wireLength(wire) === 3) out.byte(wire >> 16);
  return status;
}

function writeWithLength(out: ByteWriter, head: number[], data: ArrayLike<number>): 0 {
  out.bytes(head);
  out.quantity(data.length);
  out.bytes(data);
  return 0;
}
