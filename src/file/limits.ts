/** The largest file that is read or written. Real songs are under one megabyte. */
export const MAX_FILE_BYTES = 64 * 1024 * 1024;

/** The most events in a file. Two bytes can hold one, which takes 50 to 100 in memory. */
export const MAX_EVENTS = 5_000_000;

/** The header counts tracks in 16 bits. */
export const MAX_TRACKS = 0xffff;

/** The most that the four bytes of a delta time can hold. */
export const MAX_DELTA = 0x0fffffff;

/** Repairs past this number are counted, not listed. */
export const MAX_WARNINGS = 10_000;
