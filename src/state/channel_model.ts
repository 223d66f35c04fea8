import { Controller, Rpn } from "../message/names.ts";
import type { ChannelMessage } from "../message/types.ts";
import { type Cell, valueOf } from "./cell.ts";
import { ChannelControls, NO_KEY, RPN_KEYS } from "./channel_controls.ts";
import { ChannelNotes } from "./channel_notes.ts";
import { defaultOf } from "./defaults.ts";

/** 1 for a controller that only holds a value; 0 for pedals, increments and mode messages. */
const ONLY_STORED = Uint8Array.from(
  { length: 128 },
  (_, controller) => Number(controller < 120 && ![64, 66, 96, 97].includes(controller)),
);

/** Everything that one channel of an instrument remembers. */
export class ChannelModel {
  readonly controls: ChannelControls;
  readonly notes: ChannelNotes;
  /** Whether the channel has had a message of its own. */
  isUsed = false;
  program: number | undefined;
  /** Bank select takes effect at a program change: this is its cell as of the last one. */
  programBank: Cell = 0;
  bend = 0;
  pressure = 0;
  readonly polyPressures = new Map<number, number>();

  constructor(controls: ChannelControls, notes = new ChannelNotes()) {
    this.controls = controls;
    this.notes = notes;
  }

  static atPowerOn(msbClearsLsb: boolean): ChannelModel {
    const rules = { acceptAnyController: true, acceptAnyNrpn: true, msbClearsLsb };
    return new ChannelModel(new ChannelControls(rules));
  }

  /** The semitones of a full bend. */
  get bendRange(): number {
    const range = this.value(RPN_KEYS + Rpn.pitchBendRange) ?? 0;
    return (range >> 7) + (range & 0x7f) / 100;
  }

  /** The 14-bit value of a key. Where there is no default, a half that is missing counts as 0. */
  value(key: number): number | undefined {
    const cell = this.controls.cell(key);
    return cell === 0 ? defaultOf(key) : valueOf(cell, defaultOf(key) ?? 0);
  }

  /** Takes a message that is known to be well formed. */
  take(message: ChannelMessage): void {
    switch (message.type) {
      case "controlChange":
        return void this.takeControl(message.controller, message.value);
      case "noteOn":
        if (message.velocity === 0) return this.notes.release(message.note);
        return this.notes.press(message.note, message.velocity);
      case "noteOff":
        return this.notes.release(message.note);
      case "programChange":
        this.program = message.program;
        this.programBank = this.controls.cell(Controller.bankSelect);
        return;
      case "pitchBend":
        this.bend = message.value;
        return;
      case "channelPressure":
        this.pressure = message.pressure;
        return;
      case "polyPressure":
        if (message.pressure === 0) this.polyPressures.delete(message.note);
        else this.polyPressures.set(message.note, message.pressure);
    }
  }

  /** Gives the key of the value that it wrote, if any. */
  takeControl(controller: number, value: number): number {
    const isStored = ONLY_STORED[controller] || this.#actOn(controller, value);
    return isStored ? this.controls.write(controller, value) : NO_KEY;
  }

  /** Joins or leaves an MPE zone. The parameter stays selected, as its sender may not be done. */
  changeZone(): void {
    this.notes.silence();
    this.#resetControllers();
  }

  clone(): ChannelModel {
    const copy = new ChannelModel(this.controls.clone(), this.notes.clone());
    copy.isUsed = this.isUsed;
    copy.program = this.program;
    copy.programBank = this.programBank;
    copy.bend = this.bend;
    copy.pressure = this.pressure;
    for (const [note, pressure] of this.polyPressures) copy.polyPressures.set(note, pressure);
    return copy;
  }

  /** Does what a controller does besides holding a value, and tells whether to store it too. */
  #actOn(controller: number, value: number): boolean {
    if (controller === Controller.sustain) this.notes.sustain = value >= 64;
    else if (controller === Controller.sostenuto) this.notes.sostenuto = value >= 64;
    else if (controller >= Controller.allSoundOff) this.#takeMode(controller);
    else return this.#settleSelected();
    return controller < Controller.allSoundOff;
  }

  /** Gives the selected parameter its default to increment from. False if it has no value. */
  #settleSelected(): boolean {
    const key = this.controls.selectedKey;
    const value = key === NO_KEY ? undefined : this.value(key);
    if (value !== undefined) this.controls.settle(key, value);
    return value !== undefined;
  }

  #takeMode(controller: number): void {
    if (controller === Controller.allSoundOff) this.notes.silence();
    // Each part of a multitimbral instrument takes the four mode messages as All Notes Off.
    else if (controller >= Controller.allNotesOff) this.notes.releaseAll();
    else if (controller === Controller.resetAllControllers) {
      this.#resetControllers();
      this.controls.deselectParameter();
    }
  }

  #resetControllers(): void {
    this.controls.resetControllers();
    this.notes.sustain = this.notes.sostenuto = false;
    this.bend = this.pressure = 0;
    this.polyPressures.clear();
  }
}
