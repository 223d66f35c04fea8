import { DIN_BYTES_PER_SECOND } from "../../src/port/ports.ts";

/**
 * The default pace of a hardware port on Linux. Nothing tells whether a 5-pin cable is behind it,
 * and the kernel silently drops what exceeds the port's 4,096-byte buffer. MIDI allows a cable to
 * be 1% slow.
 */
export const HARDWARE_BYTES_PER_SECOND: number = Math.floor(DIN_BYTES_PER_SECOND * 0.99);
