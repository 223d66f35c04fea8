// Finds the chunks of a file. Any length in it may be wrong, so each is tested before it is used.

/** Bytes in a chunk's name and length. */
export const CHUNK_HEAD = 8;

/** Whether the bytes at `at` spell `name`. */
export function spells(bytes: Uint8Array, at: number, name: string): boolean {
  for (let index = 0; index < name.length; index++) {
    if (bytes[at + index] !== name.charCodeAt(index)) return false;
  }
  return true;
}

/** Where `name` first begins from `start` and before `end`; `end` if it does not. */
export function find(bytes: Uint8Array, name: string, start: number, end = bytes.length): number {
  const first = name.charCodeAt(0);
  for (let at = start; at < end; at++) {
    if (bytes[at] === first && spells(bytes, at, name)) return at;
  }
  return end;
}

/** Where the chunk at `at` says that it ends. */
export function claimedEnd(bytes: Uint8Array, at: number): number {
  const length = bytes[at + 4] << 24 | bytes[at + 5] << 16 | bytes[at + 6] << 8 | bytes[at + 7];
  return at + CHUNK_HEAD + (length >>> 0);
}

/** Whether a chunk of any name begins at `at`, and ends by `end`. */
export function isChunk(bytes: Uint8Array, at: number, end: number): boolean {
  return claimedEnd(bytes, at) <= end &&
    bytes.subarray(at, at + 4).every((byte) => byte >= 0x20 && byte < 0x7f);
}

/** Whether a range holds only what transfers add: zeros, DOS's end of file, and white space. */
export function isPadding(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte !== 0 && byte !== 0x1a && byte !== 0x20 && byte !== 0x0a && byte !== 0x0d) {
      return false;
    }
  }
  return true;
}

/** Whether the header at `at` lies inside RIFF or MacBinary, which bring bytes of their own. */
export function isWrapped(bytes: Uint8Array, at: number): boolean {
  const isMacBinary = at === 128 && bytes[0] === 0 && bytes[1] >= 1 && bytes[1] <= 63;
  return isMacBinary || (spells(bytes, 0, "RIFF") && spells(bytes, 8, "RMID"));
}

/** Whether an end-of-track event stands just before `end`. */
export function closesTrack(bytes: Uint8Array, end: number): boolean {
  return spells(bytes, end - 3, "\xff\x2f\x00");
}

/** How far the events of the track chunk at `at` can reach. */
export function trackLimit(bytes: Uint8Array, at: number): number {
  const claimed = claimedEnd(bytes, at);
  if (closesTrack(bytes, claimed)) return claimed;
  const next = find(bytes, "MTrk", at + CHUNK_HEAD);
  if (claimed >= next) return next;
  // Unless something else clearly begins there, the length is too short. A last zero may be the
  // track's own.
  const isOver = isChunk(bytes, claimed, next) ||
    (isPadding(bytes, claimed, next) && !closesTrack(bytes, claimed + 1));
  return isOver ? claimed : next;
}
