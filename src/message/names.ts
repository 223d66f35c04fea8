import { checkInteger } from "./check.ts";

/**
 * The standard controller numbers. Those below 32 are the MSB of a 14-bit pair, whose LSB is 32
 * higher.
 */
export const Controller = {
  bankSelect: 0,
  modulation: 1,
  breath: 2,
  foot: 4,
  portamentoTime: 5,
  dataEntry: 6,
  volume: 7,
  balance: 8,
  pan: 10,
  expression: 11,
  effectControl1: 12,
  effectControl2: 13,
  generalPurpose1: 16,
  generalPurpose2: 17,
  generalPurpose3: 18,
  generalPurpose4: 19,
  bankSelectLsb: 32,
  dataEntryLsb: 38,
  sustain: 64,
  portamento: 65,
  sostenuto: 66,
  softPedal: 67,
  legato: 68,
  hold2: 69,
  soundVariation: 70,
  resonance: 71,
  releaseTime: 72,
  attackTime: 73,
  brightness: 74,
  decayTime: 75,
  vibratoRate: 76,
  vibratoDepth: 77,
  vibratoDelay: 78,
  soundController10: 79,
  generalPurpose5: 80,
  generalPurpose6: 81,
  generalPurpose7: 82,
  generalPurpose8: 83,
  portamentoControl: 84,
  highResolutionVelocity: 88,
  reverb: 91,
  tremolo: 92,
  chorus: 93,
  detune: 94,
  phaser: 95,
  dataIncrement: 96,
  dataDecrement: 97,
  nrpnLsb: 98,
  nrpnMsb: 99,
  rpnLsb: 100,
  rpnMsb: 101,
  allSoundOff: 120,
  resetAllControllers: 121,
  localControl: 122,
  allNotesOff: 123,
  omniOff: 124,
  omniOn: 125,
  monoOn: 126,
  polyOn: 127,
} as const;

/** The standard registered parameter numbers, as `msb << 7 | lsb`. */
export const Rpn = {
  pitchBendRange: 0,
  fineTuning: 1,
  coarseTuning: 2,
  tuningProgram: 3,
  tuningBank: 4,
  modulationDepthRange: 5,
  mpeConfiguration: 6,
  azimuthAngle: 7808,
  elevationAngle: 7809,
  gain: 7810,
  distanceRatio: 7811,
  maximumDistance: 7812,
  gainAtMaximumDistance: 7813,
  referenceDistanceRatio: 7814,
  panSpreadAngle: 7815,
  rollAngle: 7816,
  null: 16383,
} as const;

function nameIn(table: Readonly<Record<string, number>>, number: number): string | undefined {
  return Object.keys(table).find((name) => table[name] === number);
}

/**
 * The key in {@linkcode Controller} for a controller number, with `Lsb` added for the low half of
 * a pair: 39 is `"volumeLsb"`. Gives `undefined` where the standard assigns nothing.
 */
export function controllerName(controller: number): string | undefined {
  checkInteger("name a controller", "controller", controller, 0, 127);
  if (controller < 32 || controller > 63) return nameIn(Controller, controller);
  const msb = nameIn(Controller, controller - 32);
  return msb && `${msb}Lsb`;
}

/** The key in {@linkcode Rpn} for a parameter number, or `undefined`. */
export function rpnName(number: number): string | undefined {
  return nameIn(Rpn, checkInteger("name a parameter", "number", number, 0, 16383));
}
