import { checkBoolean, checkChannel, checkInteger, checkOptions, show } from "../message/check.ts";
import { isChannelMessage } from "../message/inspect.ts";
import { checkMessage, isWellFormedNote } from "../message/table.ts";
import type { ChannelMessage, Message, Sysex } from "../message/types.ts";
import { isControlChange } from "../scan/feed.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";
import { ChannelModel } from "./channel_model.ts";
import { checkReadable, controllerValue } from "./controller_value.ts";
import { Receiver } from "./receiver.ts";
import { isResetSysex } from "./reset_sysex.ts";
import { restore } from "./restore.ts";
import { releaseAll } from "./restore_notes.ts";
import { snapshot } from "./snapshot.ts";
import type { ChannelState, MidiStateOptions } from "./types.ts";

/**
 * What a 16-channel instrument knows after a stream of messages: notes, programs, controllers,
 * parameters, bend and pressures. It starts with the defaults of General MIDI, and returns to
 * them on System Reset and on a GM, GS or XG reset.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { MidiState, noteOff, noteOn, programChange } from "@tactus/midi";
 *
 * const state = new MidiState();
 * state.feed(programChange(1, 19));
 * state.feed(noteOn(1, "C4", 100));
 * assertEquals(state.channel(1).notes, [{ note: 60, velocity: 100, held: true }]);
 * assertEquals(state.messagesFrom(), [programChange(1, 19), noteOn(1, "C4", 100)]);
 * assertEquals(state.releaseMessages(), [noteOff(1, "C4")]);
 * ```
 */
export class MidiState {
  readonly #msbClearsLsb: boolean;
  /** A channel gets its model with its first message. */
  readonly #models: (ChannelModel | undefined)[] = new Array(16).fill(undefined);
  #powerOn: ChannelModel | undefined;

  /** Starts as at power-on. */
  constructor(options: MidiStateOptions = {}) {
    checkOptions("create a state", options);
    const { msbClearsLsb = false } = options;
    this.#msbClearsLsb = checkBoolean("create a state", "msbClearsLsb", msbClearsLsb);
  }

  /** Takes the next message. Meta events of a file are passed over. */
  feed(message: Message | { readonly type: string }): void {
    if (isControlChange("track", message)) {
      this.#modelToWrite(message.channel).takeControl(message.controller, message.value);
    } else if (isChannelMessage(message)) {
      if (!isWellFormedNote(message)) checkMessage("track", message);
      this.#modelToWrite(message.channel).take(message);
    } else if (message.type === "sysex") {
      checkMessage("track", message as Sysex);
      if (isResetSysex((message as Sysex).data)) this.reset();
    } else if (message.type === "systemReset") this.reset();
  }

  /** A snapshot of one channel. */
  channel(channel: number): ChannelState {
    const model = this.#modelToRead(checkChannel("read a channel", channel));
    return snapshot(channel, model !== this.#powerOn, model);
  }

  /**
   * The value of a controller, or its default: 14 bits for 0 to 31 (with the LSB, 32 to 63, in
   * it), 0 or 127 for the switches 64 to 69, and 7 bits for the rest.
   */
  read(channel: number, controller: number): number {
    const model = this.#modelToRead(checkChannel("read a controller", channel));
    checkReadable(controller);
    return controllerValue(controller, model.value(controller) ?? 0);
  }

  /** The 14-bit value of a registered parameter, or its default if the standard gives one. */
  readRpn(channel: number, number: number): number | undefined {
    const model = this.#modelToRead(checkChannel("read an RPN", channel));
    return model.value(RPN_KEYS + checkInteger("read an RPN", "number", number, 0, 16383));
  }

  /** The 14-bit value of a non-registered parameter, if it was written. A missing half is 0. */
  readNrpn(channel: number, number: number): number | undefined {
    const model = this.#modelToRead(checkChannel("read an NRPN", channel));
    return model.value(NRPN_KEYS + checkInteger("read an NRPN", "number", number, 0, 16383));
  }

  /**
   * The messages that bring a device to this state from `previous`, or else from power-on. What
   * only `previous` has set returns to its default; a parameter with no standard default stays.
   * With `notes: false`, no note is started or ended.
   */
  messagesFrom(previous?: MidiState, options: { readonly notes?: boolean } = {}): ChannelMessage[] {
    if (previous !== undefined && !(previous instanceof MidiState)) {
      throw new TypeError(
        `Cannot compare states as previous must be a MidiState: received ${show(previous)}`,
      );
    }
    checkOptions("compare states", options);
    const withNotes = checkBoolean("compare states", "notes", options.notes ?? true);
    const from = previous ?? new MidiState({ msbClearsLsb: this.#msbClearsLsb });
    return this.#models.flatMap((model, index) => {
      if (model === undefined && from.#models[index] === undefined) return [];
      const receiver = new Receiver(index + 1, from.#modelToRead(index + 1));
      restore(receiver, this.#modelToRead(index + 1), withNotes);
      return receiver.messages;
    });
  }

  /** The messages that end every note and lift the pedals that hold notes. They are not fed. */
  releaseMessages(): ChannelMessage[] {
    return this.#models.flatMap((model, index) => {
      if (model === undefined) return [];
      const receiver = new Receiver(index + 1, model);
      releaseAll(receiver);
      return receiver.messages;
    });
  }

  /** An independent copy. */
  clone(): MidiState {
    const copy = new MidiState({ msbClearsLsb: this.#msbClearsLsb });
    this.#models.forEach((model, index) => copy.#models[index] = model?.clone());
    return copy;
  }

  /** Returns to the state at power-on. */
  reset(): void {
    this.#models.fill(undefined);
  }

  #modelToWrite(channel: number): ChannelModel {
    return this.#models[channel - 1] ??= ChannelModel.atPowerOn(this.#msbClearsLsb);
  }

  #modelToRead(channel: number): ChannelModel {
    return this.#models[channel - 1] ??
      (this.#powerOn ??= ChannelModel.atPowerOn(this.#msbClearsLsb));
  }
}
