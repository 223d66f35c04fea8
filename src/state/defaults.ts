import { Controller, Rpn } from "../message/names.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";

const CENTRE = 64 << 7;

/** The power-on values of General MIDI 2, by key; other controllers start at 0. */
const DEFAULTS = new Map<number, number>([
  [Controller.volume, 100 << 7],
  [Controller.balance, CENTRE],
  [Controller.pan, CENTRE],
  [Controller.expression, 127 << 7],
  [Controller.reverb, 40 << 7],
  [RPN_KEYS + Rpn.pitchBendRange, 2 << 7],
  [RPN_KEYS + Rpn.fineTuning, CENTRE],
  [RPN_KEYS + Rpn.coarseTuning, CENTRE],
  [RPN_KEYS + Rpn.tuningProgram, 0],
  [RPN_KEYS + Rpn.tuningBank, 0],
  [RPN_KEYS + Rpn.modulationDepthRange, 64],
  [RPN_KEYS + Rpn.mpeConfiguration, 0],
]);

/** The 14-bit value that a key has at power-on, or `undefined` if that is up to the device. */
export function defaultOf(key: number): number | undefined {
  if (key >= Controller.soundVariation && key <= Controller.soundController10) return CENTRE;
  return DEFAULTS.get(key) ?? (key < NRPN_KEYS ? 0 : undefined);
}
