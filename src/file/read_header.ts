import { quote } from "../message/check.ts";
import {
  CHUNK_HEAD,
  claimedEnd,
  closesTrack,
  find,
  isPadding,
  isWrapped,
  spells,
} from "./chunks.ts";
import { FRAME_RATES } from "./meta.ts";
import { refuse, type Repairs } from "./repairs.ts";
import type { MidiFile } from "./types.ts";

/** What the header chunk says, and where it is. */
export interface Header extends Pick<MidiFile, "format" | "division"> {
  readonly trackCount: number;
  readonly start: number;
  readonly end: number;
}

const HEADER_BYTES = CHUNK_HEAD + 6;
const FALLBACK_DIVISION = 96;

/** What is often taken for a MIDI file: how it begins, at which offset, and its name. */
type Signature = readonly [magic: string, offset: number, name: string];

const PACKED: readonly Signature[] = [
  ["\x1f\x8b", 0, "compressed with gzip"],
  ["\x1f\x9d", 0, "compressed with Unix compress"],
  ["BZh", 0, "compressed with bzip2"],
  ["\xfd7zXZ", 0, "compressed with xz"],
  ["\x28\xb5\x2f\xfd", 0, "compressed with Zstandard (zstd)"],
  ["\x04\x22\x4d\x18", 0, "compressed with LZ4"],
  ["PK\x03\x04", 0, "a zip archive"],
  ["7z\xbc\xaf", 0, "a 7z archive"],
  ["Rar!", 0, "a RAR archive"],
  ["-lh", 2, "an LHA archive"],
  ["SIT!", 0, "a StuffIt archive"],
  ["StuffIt", 0, "a StuffIt archive"],
  ["(This file must be converted", 0, "encoded with BinHex"],
  ["TVRoZA", 0, "encoded as Base64"],
];

const OTHER_FORMATS: readonly Signature[] = [
  ["ustar", 257, "a tar archive"],
  ["WAVE", 8, "WAV audio"],
  ["ID3", 0, "MP3 audio"],
  ["OggS", 0, "Ogg audio"],
  ["fLaC", 0, "FLAC audio"],
  ["sfbk", 8, "a SoundFont"],
  ["XDIR", 8, "an XMIDI song"],
  ["MUS\x1a", 0, "a MUS song"],
  ["SMF2CLIP", 0, "a MIDI 2.0 clip"],
];

function nameAmong(signatures: readonly Signature[], bytes: Uint8Array): string | undefined {
  return signatures.find(([magic, offset]) => spells(bytes, offset, magic))?.[2];
}

/** Whether all tracks follow the header at `start`, each as long as it says. */
function isStoredWhole(bytes: Uint8Array, start: number): boolean {
  let at = claimedEnd(bytes, start);
  for (let left = bytes[start + 10] << 8 | bytes[start + 11] || 1; left > 0; left--) {
    if (!spells(bytes, at, "MTrk")) return false;
    at = claimedEnd(bytes, at);
    if (!closesTrack(bytes, at)) return false;
  }
  return true;
}

function findHeader(bytes: Uint8Array, repairs: Repairs): number {
  if (spells(bytes, 0, "MThd")) return 0;
  // The zeros of the length tell a header from text that speaks of one.
  const start = find(bytes, "MThd\0\0\0", 0);
  const packing = nameAmong(PACKED, bytes);
  // Compression may leave the header as it was, but what follows it is no music.
  if (packing !== undefined && !isStoredWhole(bytes, start)) {
    refuse(`the input is not a MIDI file: it is ${packing} (unpack it first)`);
  }
  if (start === bytes.length) {
    const format = nameAmong(OTHER_FORMATS, bytes);
    if (format !== undefined) refuse(`the input is not a MIDI file: it is ${format}`);
    const opening = quote(String.fromCharCode(...bytes.subarray(0, 16)));
    const found = start === 0 ? "it is empty" : `it has no "MThd" header and begins ${opening}`;
    refuse(`the input is not a MIDI file: ${found}`);
  }
  if (!isWrapped(bytes, start) && !isPadding(bytes, 0, start)) {
    repairs.add("strayBytes", 0, `the header begins only at offset ${start}`, "read from there");
  }
  return start;
}

function toDivision(word: number): MidiFile["division"] | undefined {
  if (word < 0x8000) return word === 0 ? undefined : word;
  const framesPerSecond = FRAME_RATES.find((rate) => Math.floor(rate) === 256 - (word >> 8));
  const ticksPerFrame = word & 0xff;
  return framesPerSecond && ticksPerFrame > 0 ? { framesPerSecond, ticksPerFrame } : undefined;
}

/** Finds and reads the header chunk, or refuses the input. */
export function readHeader(bytes: Uint8Array, repairs: Repairs): Header {
  const start = findHeader(bytes, repairs);
  if (start + HEADER_BYTES > bytes.length) {
    refuse(`its header is cut off after ${bytes.length - start} of ${HEADER_BYTES} bytes`);
  }
  const word = (at: number): number => bytes[start + at] << 8 | bytes[start + at + 1];

  let end = claimedEnd(bytes, start);
  if (end < start + HEADER_BYTES || end > find(bytes, "MTrk", start + HEADER_BYTES)) {
    const fault = `the header claims a length of ${end - start - CHUNK_HEAD}`;
    repairs.add("header", start + 4, fault, "read as 6");
    end = start + HEADER_BYTES;
  }
  let format = word(8);
  if (format > 2) {
    repairs.add("header", start + 8, `format ${format} does not exist`, "read as format 1");
    format = 1;
  }
  let division = toDivision(word(12));
  if (division === undefined) {
    const remedy = `read as ${FALLBACK_DIVISION} ticks a quarter`;
    repairs.add("header", start + 12, `division ${word(12)} has no meaning`, remedy);
    division = FALLBACK_DIVISION;
  }
  return { format: format as 0 | 1 | 2, division, trackCount: word(10), start, end };
}
