import { channelPressure, pitchBend, polyPressure, programChange } from "../message/create.ts";
import { Controller } from "../message/names.ts";
import { selectionMessages } from "../scan/build.ts";
import { type Cell, HAS_LSB, HAS_MSB, valueOf } from "./cell.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";
import type { ChannelModel } from "./channel_model.ts";
import { defaultOf } from "./defaults.ts";
import type { Receiver } from "./receiver.ts";
import { endNotes, prepareSostenuto, startNotes } from "./restore_notes.ts";

const PEDALS: readonly number[] = [Controller.sostenuto, Controller.sustain];
/** These act on the next note only, so they are never replayed. */
const NOTE_PREFIXES: readonly number[] = [
  Controller.portamentoControl,
  Controller.highResolutionVelocity,
];

/** Sends `to` the messages that make its channel equal to `goal`. */
export function restore(to: Receiver, goal: ChannelModel, withNotes: boolean): void {
  if (withNotes) endNotes(to, goal.notes);
  setProgram(to, goal);
  for (let controller = 0; controller < Controller.allSoundOff; controller++) {
    if (PEDALS.includes(controller) || NOTE_PREFIXES.includes(controller)) continue;
    setValue(to, controller, goal.controls.cell(controller));
  }
  setParameters(to, goal, RPN_KEYS);
  setParameters(to, goal, NRPN_KEYS);
  setSelection(to, goal);
  if (to.model.bend !== goal.bend) to.send(pitchBend(to.channel, goal.bend));
  if (withNotes) prepareSostenuto(to, goal.notes);
  for (const pedal of PEDALS) setValue(to, pedal, goal.controls.cell(pedal));
  if (withNotes) startNotes(to, goal.notes);
  setPressures(to, goal);
}

function setProgram(to: Receiver, { program, programBank }: ChannelModel): void {
  const isRight = program === undefined ? !to.model.program : to.model.program === program;
  if (isRight && wrongHalves(programBank, to.model.programBank, 0) === 0) return;
  // Whatever bank select holds already, some devices want it just before the program.
  setValue(to, Controller.bankSelect, programBank, true);
  to.send(programChange(to.channel, program ?? 0));
}

function setParameters(to: Receiver, goal: ChannelModel, firstKey: number): void {
  const registered = firstKey === RPN_KEYS;
  const { controls } = to.model;
  const keys = new Set([goal.controls, controls].flatMap((each) => each.parameterKeys(firstKey)));
  // RPNs go highest first: a tuning bank precedes its program, and an MPE zone its bend range.
  for (const key of [...keys].sort((a, b) => registered ? b - a : a - b)) {
    const cell = goal.controls.cell(key);
    // With no value to go back to, a parameter stays as it is.
    if (goal.value(key) === undefined) continue;
    if (wrongHalves(cell, controls.cell(key), defaultOf(key) ?? 0) === 0) continue;
    to.send(...selectionMessages(to.channel, registered, key - firstKey));
    setValue(to, key, cell, true);
  }
}

/** Sends the halves of a value that are wrong and, if `whole`, all that `cell` has. */
function setValue(to: Receiver, key: number, cell: Cell, whole = false): void {
  const { controls } = to.model;
  if (cell === 0 && controls.cell(key) === 0) return;
  const fallback = defaultOf(key) ?? 0;
  const value = valueOf(cell, fallback);
  const controller = key < NRPN_KEYS ? key : Controller.dataEntry;
  const isDue = (half: number): boolean =>
    ((wrongHalves(cell, controls.cell(key), fallback) | (whole ? cell : 0)) & half) !== 0;

  const sendsMsb = isDue(HAS_MSB);
  if (sendsMsb) to.sendControl(controller, value >> 7);
  // A real device may clear its LSB on an MSB, whatever the model does.
  const mayBeCleared = sendsMsb && (value & 0x7f) !== 0;
  if (mayBeCleared || isDue(HAS_LSB)) to.sendControl(controller + 32, value & 0x7f);
}

/**
 * The flags of the halves to send. A half that was written is sent even if it equals the default,
 * since a device that was never told may have a default of its own.
 */
function wrongHalves(goal: Cell, present: Cell, fallback: number): number {
  const difference = valueOf(goal, fallback) ^ valueOf(present, fallback);
  const untold = goal & ~present & (HAS_MSB | HAS_LSB);
  return untold | (difference >> 7 ? HAS_MSB : 0) | (difference & 0x7f ? HAS_LSB : 0);
}

function setSelection(to: Receiver, { controls: goal }: ChannelModel): void {
  const present = to.model.controls;
  // The kind that is selected goes last.
  for (const registered of [!goal.isRpnSelected, goal.isRpnSelected]) {
    const kind = registered ? "rpn" : "nrpn";
    const mustSwitch = registered === goal.isRpnSelected && registered !== present.isRpnSelected;
    if (mustSwitch || present[kind] !== goal[kind]) {
      to.send(...selectionMessages(to.channel, registered, goal[kind]));
    }
  }
}

function setPressures(to: Receiver, goal: ChannelModel): void {
  if (to.model.pressure !== goal.pressure) to.send(channelPressure(to.channel, goal.pressure));
  const present = to.model.polyPressures;
  for (const note of new Set([...present.keys(), ...goal.polyPressures.keys()])) {
    const pressure = goal.polyPressures.get(note) ?? 0;
    if (pressure !== present.get(note)) to.send(polyPressure(to.channel, note, pressure));
  }
}
