import { checkBoolean, checkChannel, checkInteger, checkOptions, show } from "../message/check.ts";
import { isChannelMessage } from "../message/inspect.ts";
import { checkMessage, isWellFormedNote } from "../message/table.ts";
import type { ChannelMessage, Message, Sysex } from "../message/types.ts";
import { isControlChange } from "../scan/feed.ts";
import { NRPN_KEYS, RPN_KEYS } from "./channel_controls.ts";
import { checkReadable, controllerValue } from "./controller_value.ts";
import { InstrumentModel } from "./instrument_model.ts";
import { Receiver } from "./receiver.ts";
import { isResetSysex } from "./reset_sysex.ts";
import { restore } from "./restore.ts";
import { releaseAll } from "./restore_notes.ts";
import { snapshot } from "./snapshot.ts";
import type { ChannelState, MidiStateOptions, MpeZone } from "./types.ts";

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
  #model: InstrumentModel;

  /** Starts as at power-on. */
  constructor(options: MidiStateOptions = {}) {
    checkOptions("create a state", options);
    const { msbClearsLsb = false } = options;
    this.#model = new InstrumentModel(checkBoolean("create a state", "msbClearsLsb", msbClearsLsb));
  }

  /** The MPE zones that configuration messages have set up, the lower one first. */
  get zones(): MpeZone[] {
    return this.#model.zones;
  }

  /** Takes the next message. Meta events of a file are passed over. */
  feed(message: Message | { readonly type: string }): void {
    if (isControlChange("track", message)) {
      this.#model.takeControl(message.channel, message.controller, message.value);
    } else if (isChannelMessage(message)) {
      if (!isWellFormedNote(message)) checkMessage("track", message);
      this.#model.use(message.channel).take(message);
    } else if (message.type === "sysex") {
      checkMessage("track", message as Sysex);
      if (isResetSysex((message as Sysex).data)) this.reset();
    } else if (message.type === "systemReset") this.reset();
  }

  /** A snapshot of one channel. */
  channel(channel: number): ChannelState {
    return snapshot(channel, this.#model.read(checkChannel("read a channel", channel)));
  }

  /**
   * The value of a controller, or its default: 14 bits for 0 to 31 (with the LSB, 32 to 63, in
   * it), 0 or 127 for the switches 64 to 69, and 7 bits for the rest.
   */
  read(channel: number, controller: number): number {
    const model = this.#model.read(checkChannel("read a controller", channel));
    checkReadable(controller);
    return controllerValue(controller, model.value(controller) ?? 0);
  }

  /** The 14-bit value of a registered parameter, or its default if the standard gives one. */
  readRpn(channel: number, number: number): number | undefined {
    const model = this.#model.read(checkChannel("read an RPN", channel));
    return model.value(RPN_KEYS + checkInteger("read an RPN", "number", number, 0, 16383));
  }

  /** The 14-bit value of a non-registered parameter, if it was written. A missing half is 0. */
  readNrpn(channel: number, number: number): number | undefined {
    const model = this.#model.read(checkChannel("read an NRPN", channel));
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
    const from = previous ? previous.#model : new InstrumentModel(this.#model.msbClearsLsb);
    return restore(from, this.#model, withNotes);
  }

  /** The messages that end every note and lift the pedals that hold notes. They are not fed. */
  releaseMessages(): ChannelMessage[] {
    return Array.from({ length: 16 }, (_, index) => {
      if (this.#model.isAtPowerOn(index + 1)) return [];
      const receiver = new Receiver(index + 1, this.#model.read(index + 1));
      releaseAll(receiver);
      return receiver.messages;
    }).flat();
  }

  /** An independent copy. */
  clone(): MidiState {
    const copy = new MidiState();
    copy.#model = this.#model.clone();
    return copy;
  }

  /** Returns to the state at power-on. */
  reset(): void {
    this.#model.reset();
  }
}
