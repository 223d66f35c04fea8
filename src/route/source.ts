// A source is what a routed message came from: a key or a controller of one channel of the input.
// What a source has started ends with it, wherever the route has sent that.
import type { Wire } from "../message/packed.ts";

const CONTROL = 0x800;
/** Added to a source for the message with which it lets go: its key or its pedal has come up. */
export const LETS_GO = 0x1000;
/** Added in its place for what a map makes of that message. `LETS_GO` follows the last of them. */
export const LETTING_GO = 0x2000;
export const SOURCES = 0x1000;
/** Stands in for a message where a source lets go, and nothing is to be sent but what that ends. */
export const NO_MESSAGE = 0;

/** Takes a routed message. */
export type Pass = (wire: Wire, source: number, time: number) => void;

/** Messages with no key or controller share the source of controller 127 on their channel. */
export function sourceOf(wire: Wire): number {
  const packed = typeof wire === "number" && (wire & 0xff) < 0xf0 ? wire : 0xf0;
  const kind = packed & 0xf0;
  const number = kind <= 0xb0 ? packed >> 8 & 0x7f : 127;
  return (kind < 0xb0 ? 0 : CONTROL) | number << 4 | packed & 0x0f;
}

export function keySource(nibble: number, key: number): number {
  return key << 4 | nibble;
}

export function controlSource(nibble: number, controller: number): number {
  return CONTROL | controller << 4 | nibble;
}

export function isKeySource(source: number): boolean {
  return (source & CONTROL) === 0;
}
