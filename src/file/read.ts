import { checkBoolean, checkOptions, show } from "../message/check.ts";
import {
  CHUNK_HEAD,
  claimedEnd,
  closesTrack,
  find,
  isChunk,
  isPadding,
  isWrapped,
  spells,
  trackLimit,
} from "./chunks.ts";
import { MAX_FILE_BYTES, MAX_TRACKS } from "./limits.ts";
import { EventReader } from "./read_events.ts";
import { type Header, readHeader } from "./read_header.ts";
import { refuse, Repairs } from "./repairs.ts";
import { TextReader } from "./text.ts";
import type { ParsedMidiFile, TrackEvent } from "./types.ts";

/** How a file is read. */
export interface ParseMidiFileOptions {
  /** Throws a {@linkcode MidiFileError} at the first fault, instead of repairing it. */
  readonly strict?: boolean;
  /**
   * The encoding of all text, as a label that `TextDecoder` knows. Left out, text is UTF-8 where
   * it can be, and otherwise in the encoding that fits the file best. A doubtful guess gives a
   * warning of kind `textEncoding`, which `strict` does not refuse.
   */
  readonly encoding?: string;
}

/**
 * Reads a Standard MIDI File. A damaged one gives all that can be kept, with a warning for each
 * repair. What is no MIDI file, or is past 64 MiB or 5 million events, throws a
 * {@linkcode MidiFileError}. Channel messages are frozen, as equal ones may be one object.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, parseMidiFile, writeMidiFile } from "@tactus/midi";
 *
 * const event = { tick: 96, message: noteOn(1, "C4") };
 * const bytes = writeMidiFile({ format: 0, division: 96, tracks: [[event]] });
 *
 * const { tracks, warnings } = parseMidiFile(bytes.slice(0, -4));
 * assertEquals(tracks[0][0], event);
 * assertEquals(warnings.map(({ kind }) => kind), ["endOfTrack", "trackLength"]);
 * ```
 */
export function parseMidiFile(
  bytes: Uint8Array | ArrayBuffer,
  options: ParseMidiFileOptions = {},
): ParsedMidiFile {
  const input = plainBytes(bytes);
  checkOptions("read the MIDI file", options);
  const repairs = new Repairs(
    checkBoolean("read the MIDI file", "strict", options.strict ?? false),
  );
  const texts = new TextReader(options.encoding, repairs);
  if (input.length > MAX_FILE_BYTES) {
    refuse(`it is over the limit of ${MAX_FILE_BYTES} bytes: received ${input.length}`);
  }
  const header = readHeader(input, repairs);
  const tracks = readTracks(input, header, new EventReader(input, repairs, texts), repairs);
  texts.finish();

  let { format } = header;
  if (tracks.length === 0) {
    repairs.add("trackCount", header.start + 10, "there is no track", "an empty one added");
    tracks.push([{ tick: 0, message: { type: "endOfTrack" } }]);
  } else if (tracks.length !== header.trackCount) {
    const fault = `the header gives a track count of ${header.trackCount}`;
    repairs.add("trackCount", header.start + 10, fault, `read as ${tracks.length}`);
  }
  if (format === 0 && tracks.length > 1) {
    const fault = `a file of format 0 has ${tracks.length} tracks`;
    repairs.add("header", header.start + 8, fault, "read as format 1");
    format = 1;
  }
  return { format, division: header.division, tracks, warnings: repairs.list() };
}

function plainBytes(bytes: Uint8Array | ArrayBuffer): Uint8Array {
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  // The slices of a Node Buffer would share the caller's memory.
  if (bytes instanceof Uint8Array) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  }
  throw new TypeError(
    `Cannot read the MIDI file as bytes must be a Uint8Array or an ArrayBuffer: ` +
      `received ${show(bytes)}`,
  );
}

function readTracks(
  bytes: Uint8Array,
  header: Header,
  reader: EventReader,
  repairs: Repairs,
): TrackEvent[][] {
  const tracks: TrackEvent[][] = [];
  let lastClaimedEnd = 0;
  for (let at = header.end; at < bytes.length;) {
    const next = find(bytes, "MTrk", at);
    if (next === at && at + CHUNK_HEAD <= bytes.length) {
      if (tracks.length === MAX_TRACKS) refuse(`it has more than ${MAX_TRACKS} tracks`);
      repairs.track = tracks.length;
      tracks.push(readTrack(bytes, at, reader, repairs));
      repairs.track = undefined;
      lastClaimedEnd = claimedEnd(bytes, at);
      at = reader.at;
      continue;
    }
    // The standard has readers pass over chunks that they do not know.
    while (at < next && !spells(bytes, at, "MThd") && isForeignChunk(bytes, at, next)) {
      at = claimedEnd(bytes, at);
    }
    if (at > next || (at === next && at + CHUNK_HEAD <= bytes.length)) continue;
    if (spells(bytes, at, "MThd") && tracks.length > 0) {
      repairs.add("strayBytes", at, "a second file follows the first", "skipped");
      break;
    }
    const end = next + CHUNK_HEAD <= bytes.length ? next : bytes.length;
    // A file that was saved over a longer one is followed by the tail of the old one.
    const isComplete = header.trackCount > 0 && tracks.length >= header.trackCount;
    if (isComplete && end < bytes.length && end !== lastClaimedEnd) {
      const fault = "stray bytes and further tracks follow the last track of the song";
      repairs.add("strayBytes", at, fault, "skipped as the remains of an older file");
      break;
    }
    const isWrapping = end === bytes.length && isWrapped(bytes, header.start);
    if (!isWrapping && !isPadding(bytes, at, end)) {
      repairs.add("strayBytes", at, `bytes up to offset ${end} belong to no track`, "skipped");
    }
    at = end;
  }
  return tracks;
}

/** A chunk may hold the name of a track, but only if it ends where something else begins. */
function isForeignChunk(bytes: Uint8Array, at: number, nextTrack: number): boolean {
  return isChunk(bytes, at, nextTrack) ||
    (isChunk(bytes, at, bytes.length) && spells(bytes, claimedEnd(bytes, at), "MTrk"));
}

/** Reads the track chunk at `at`, and leaves the reader behind it. */
function readTrack(
  bytes: Uint8Array,
  at: number,
  reader: EventReader,
  repairs: Repairs,
): TrackEvent[] {
  const start = at + CHUNK_HEAD;
  const claimed = claimedEnd(bytes, at);
  const limit = trackLimit(bytes, at);
  reader.begin(start, limit);
  let isEnded = reader.read();
  if (isEnded && reader.at < limit && limit === claimed) {
    const isOwn = find(bytes, "MTrk", reader.at, limit) === limit;
    if (isOwn && isPadding(bytes, reader.at, limit)) reader.at = limit;
    while (isOwn && isEnded && reader.at < limit && closesTrack(bytes, limit)) {
      repairs.add("endOfTrack", reader.at, "events follow the end of the track", "kept");
      isEnded = reader.read();
    }
  }
  if (!isEnded) repairs.add("endOfTrack", reader.at, "the end of the track is missing", "added");
  if (reader.at !== claimed) {
    const fault = `the track claims a length of ${claimed - start}`;
    repairs.add("trackLength", at + 4, fault, `read as ${reader.at - start}`);
  }
  return reader.finish();
}
