import { channelPressure, pitchBend, polyPressure, programChange } from "../message/create.ts";
import { Controller, Rpn } from "../message/names.ts";
import type { ChannelMessage, ControlChange } from "../message/types.ts";
import { selectionMessages } from "../scan/build.ts";
import { type Cell, HAS_LSB, HAS_MSB, valueOf } from "./cell.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";
import type { ChannelModel } from "./channel_model.ts";
import { defaultOf } from "./defaults.ts";
import type { InstrumentModel } from "./instrument_model.ts";
import { MASTER_CHANNEL } from "./mpe_zones.ts";
import { Receiver } from "./receiver.ts";
import { endNotes, prepareSostenuto, releaseAll, startNotes } from "./restore_notes.ts";

const PEDALS: readonly number[] = [Controller.sostenuto, Controller.sustain];
/** These act on the next note only, so they are never replayed. */
const NOTE_PREFIXES: readonly number[] = [
  Controller.portamentoControl,
  Controller.highResolutionVelocity,
];

/** The messages that make `from` equal to `goal`. */
export function restore(
  from: InstrumentModel,
  goal: InstrumentModel,
  withNotes: boolean,
): ChannelMessage[] {
  const { device, configuration } = configureZones(from, goal);
  const noteEnds: ChannelMessage[] = [];
  const rest: ChannelMessage[] = [];
  for (let channel = 1; channel <= 16; channel++) {
    if (device.isAtPowerOn(channel) && goal.isAtPowerOn(channel)) continue;
    const to = new Receiver(channel, device.read(channel));
    // A change of zones silences a channel, but only on a device that knows MPE.
    if (withNotes && device !== from && to.model.notes.sounding().length === 0) {
      const before = new Receiver(channel, from.read(channel));
      if (before.model.notes.sounding().length > 0) releaseAll(before);
      noteEnds.push(...before.messages);
    }
    restoreChannel(to, goal.read(channel), withNotes);
    for (const message of to.messages) rest.push(message);
  }
  return [...noteEnds, ...configuration, ...rest];
}

/** The MPE configuration to send first, as it resets other channels, and the device after it. */
function configureZones(
  from: InstrumentModel,
  goal: InstrumentModel,
): { device: InstrumentModel; configuration: ControlChange[] } {
  let device = from;
  const configuration: ControlChange[] = [];
  for (const channel of Object.values(MASTER_CHANNEL)) {
    const to = new Receiver(channel, device.read(channel));
    setParameter(to, goal.read(channel), RPN_KEYS + Rpn.mpeConfiguration);
    for (const message of to.messages as ControlChange[]) {
      if (device === from) device = from.clone();
      device.takeControl(channel, message.controller, message.value);
      configuration.push(message);
    }
  }
  return { device, configuration };
}

/** Sends `to` the messages that make its channel equal to `goal`. */
function restoreChannel(to: Receiver, goal: ChannelModel, withNotes: boolean): void {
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
  // Some devices need bank select just before the program, even when the bank is unchanged.
  setValue(to, Controller.bankSelect, programBank, true);
  to.send(programChange(to.channel, program ?? 0));
}

function setParameters(to: Receiver, goal: ChannelModel, firstKey: number): void {
  const { controls } = to.model;
  const keys = new Set([goal.controls, controls].flatMap((each) => each.parameterKeys(firstKey)));
  // RPNs go highest first, so that a tuning bank precedes its program.
  for (const key of [...keys].sort((a, b) => firstKey === RPN_KEYS ? b - a : a - b)) {
    setParameter(to, goal, key);
  }
}

function setParameter(to: Receiver, goal: ChannelModel, key: number): void {
  const cell = goal.controls.cell(key);
  // With no value to go back to, a parameter stays as it is.
  if (goal.value(key) === undefined) return;
  if (wrongHalves(cell, to.model.controls.cell(key), defaultOf(key) ?? 0) === 0) return;
  to.send(...selectionMessages(to.channel, key >= RPN_KEYS, key & Rpn.null));
  setValue(to, key, cell, true);
}

/** Sends the halves of a value that are wrong. With `whole`, it sends each half that `cell` has. */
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
