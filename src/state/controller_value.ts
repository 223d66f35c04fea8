import { badNumber, checkInteger } from "../message/check.ts";
import { Controller } from "../message/names.ts";

/** The controllers that keep a note sounding after its end. */
export const HOLD_PEDALS: readonly number[] = [
  Controller.sustain,
  Controller.sostenuto,
  Controller.hold2,
];

/** Throws unless `controller` can be read. */
export function checkReadable(controller: number): void {
  checkInteger("read a controller", "controller", controller, 0, 127);
  if (controller < 32 || controller > 63) return;
  const expected = `the MSB of its pair, ${controller - 32}`;
  throw badNumber("read a controller", "controller", expected, controller);
}

/** What a controller reads as, given the 14-bit value of its cell. */
export function controllerValue(controller: number, stored: number): number {
  if (controller < 32) return stored;
  if (controller > Controller.hold2) return stored >> 7;
  return stored >> 7 >= 64 ? 127 : 0;
}
