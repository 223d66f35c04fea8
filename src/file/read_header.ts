import { quote } from "../message/check.ts";
import { CHUNK_HEAD, claimedEnd, find, isPadding, isWrapped, spells } from "./chunks.ts";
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

function findHeader(bytes: Uint8Array, repairs: Repairs): number {
  if (spells(bytes, 0, "MThd")) return 0;
  // The zeros of the length tell a header from text that speaks of one.
  const start = find(bytes, "MThd\0\0\0", 0);
  if (start === bytes.length) {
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
