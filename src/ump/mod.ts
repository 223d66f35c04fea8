/**
 * Universal MIDI Packets, the form in which MIDI 2.0 travels: typed messages at full resolution,
 * and translation to and from MIDI 1.0. The ports of Tactus carry MIDI 1.0.
 *
 * @module
 */

export * from "./decoder.ts";
export * from "./encoder.ts";
export type * from "./types.ts";
