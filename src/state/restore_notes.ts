import { noteOff, noteOn } from "../message/create.ts";
import { Controller } from "../message/names.ts";
import type { ChannelNotes } from "./channel_notes.ts";
import { HOLD_PEDALS } from "./controller_value.ts";
import type { Receiver } from "./receiver.ts";

/** Ends every note, and lifts each pedal that could hold one. */
export function releaseAll(to: Receiver): void {
  for (const note of to.model.notes.sounding()) release(to, note);
  // A half-pressed pedal counts as up, but a piano still lets its strings ring.
  for (const pedal of HOLD_PEDALS) if (to.model.value(pedal) !== 0) to.sendControl(pedal, 0);
}

/** Ends the notes that are not in `goal`, and lifts a pedal that holds the wrong ones. */
export function endNotes(to: Receiver, goal: ChannelNotes): void {
  const present = to.model.notes;
  for (const note of present.sounding()) {
    if (present.velocity(note) !== goal.velocity(note)) release(to, note);
  }
  const catchesOthers = [...present.sounding(), ...goal.sounding()]
    .some((note) => present.isCaught(note) !== goal.isCaught(note));
  if (present.sostenuto && catchesOthers) to.sendControl(Controller.sostenuto, 0);
  if (present.sounding().some((note) => goal.velocity(note) === 0)) {
    to.sendControl(Controller.sustain, 0);
  }
}

/** Presses the keys that the sostenuto pedal must catch, and releases all others. */
export function prepareSostenuto(to: Receiver, goal: ChannelNotes): void {
  const present = to.model.notes;
  if (!goal.sostenuto || present.sostenuto) return;
  for (const note of goal.sounding()) {
    if (!goal.isCaught(note)) release(to, note);
    else if (!present.isHeld(note)) to.send(noteOn(to.channel, note, goal.velocity(note)));
  }
}

/** Strikes what is missing, and lets go of the keys that only a pedal is to hold. */
export function startNotes(to: Receiver, goal: ChannelNotes): void {
  const present = to.model.notes;
  for (const note of goal.sounding()) {
    const velocity = goal.velocity(note);
    if (present.velocity(note) !== velocity || (goal.isHeld(note) && !present.isHeld(note))) {
      to.send(noteOn(to.channel, note, velocity));
    }
    if (!goal.isHeld(note)) release(to, note);
  }
}

function release(to: Receiver, note: number): void {
  if (to.model.notes.isHeld(note)) to.send(noteOff(to.channel, note));
}
