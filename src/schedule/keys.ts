// What packed messages mean for the notes that sound.
import { Controller } from "../message/names.ts";
import type { Wire } from "../message/packed.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";

/** A packed pitch bend of 0 on channel 1. */
export const CENTRED_BEND = 0x4000e0;

export function startsNote(wire: Wire): boolean {
  return typeof wire === "number" && (wire & 0xf0) === 0x90 && wire > 0xffff;
}

export function endsNote(wire: Wire): boolean {
  return typeof wire === "number" && (wire & 0xe0) === 0x80 && !startsNote(wire);
}

/** Whether a channel mode message ends every note of its channel. */
export function endsAllNotes(controller: number): boolean {
  return controller === Controller.allSoundOff || controller >= Controller.allNotesOff;
}

/** Whether a message ends a note, lifts a pedal or silences a channel. */
export function isRelease(wire: Wire): wire is number {
  if (typeof wire !== "number" || (wire & 0xff00f0) !== 0xb0) return endsNote(wire);
  const controller = wire >> 8;
  return HOLD_PEDALS.includes(controller) || controller === Controller.allSoundOff ||
    controller === Controller.allNotesOff;
}

/** The channel and key of a note message, packed as the `noteOn` with velocity 0 that ends it. */
export function keyOf(wire: Wire): number {
  return (wire as number) & 0x7f0f | 0x90;
}

/** A packed control change; `nibble` is the channel as on the wire, 0 to 15. */
export function packControl(nibble: number, controller: number, value = 0): number {
  return 0xb0 | nibble | controller << 8 | value << 16;
}

/** Messages that silence one channel without knowing what sounds on it. */
export function silenceChannel(nibble: number): number[] {
  // The pedals come first, as All Notes Off leaves what they hold.
  return [Controller.sustain, Controller.sostenuto, Controller.allNotesOff, Controller.allSoundOff]
    .map((controller) => packControl(nibble, controller));
}

/** Messages that silence all 16 channels. */
export function silenceAll(): number[] {
  return Array.from({ length: 16 }, (_, nibble) => silenceChannel(nibble)).flat();
}
