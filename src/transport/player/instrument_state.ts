import { channelPressure, controlChange, pitchBend } from "../../message/create.ts";
import { Controller } from "../../message/names.ts";
import type { ChannelMessage, ControlChange, Message } from "../../message/types.ts";
import type { NoteOff, NoteOn } from "../../message/types.ts";
import { MidiState } from "../../state/midi_state.ts";
import { isResetSysex } from "../../state/reset_sysex.ts";

/** The `id` of a message that is no note and no SysEx of the song, or a note end with no start. */
export const NO_ID = -1;

/** A message, with the number by which a song knows its note or its SysEx. */
export interface Action {
  readonly message: Message;
  readonly id: number;
}

/** The action for a message that is no note and no SysEx. */
export function plain(message: Message): Action {
  return { message, id: NO_ID };
}

/** Whether a message puts an instrument back to its state at power-on. */
export function isReset(message: Message): boolean {
  return message.type === "systemReset" || message.type === "sysex" && isResetSysex(message.data);
}

const keyOf = ({ channel, note }: NoteOn | NoteOff): number => channel << 7 | note;

/** What one player has done to an instrument. Others who share the output are not in it. */
export class InstrumentState {
  /** It is told of no notes: it would lose count of overlaps, and of which track plays them. */
  state: MidiState = new MidiState();
  /** The ids of the notes that have started and not ended. */
  notes: Set<number> = new Set();
  /** The last Mono On or Poly On of each channel. */
  modes: Map<number, ControlChange> = new Map();
  /** The id of the last SysEx or System Reset. */
  lastSysex: number = NO_ID;
  /** When it listens again after a reset that a chase sent. */
  readyAt: number = -Infinity;
  /** How many of `notes` are on each key. */
  #notesOnKey = new Map<number, number>();
  /** One bit for each channel on which the bend, the pressure or the soft pedal was ever moved. */
  #moved = { bend: 0, pressure: 0, softPedal: 0 };

  apply(message: Message, id: number): void {
    if (message.type === "noteOn" && message.velocity > 0) {
      if (!this.notes.has(id)) this.#count(message, 1);
      this.notes.add(id);
    } else if (message.type === "noteOn" || message.type === "noteOff") {
      if (this.notes.delete(id)) this.#count(message, -1);
    } else {
      this.state.feed(message);
      this.#applySetting(message, id);
    }
  }

  hasNoteOnKey(message: NoteOn | NoteOff): boolean {
    return (this.#notesOnKey.get(keyOf(message)) ?? 0) > 0;
  }

  forgetNotes(): void {
    this.notes.clear();
    this.#notesOnKey.clear();
  }

  /**
   * Lets go of the controls that spring back under a musician's hand or foot, but hold no notes.
   * `isInDoubt` says that messages were lost, so that a control may be off its rest unnoticed.
   */
  restMessages(isInDoubt: boolean): ChannelMessage[] {
    const messages: ChannelMessage[] = [];
    const moved = this.#moved;
    for (let channel = 1; channel <= 16; channel++) {
      const bit = 1 << channel;
      if (((moved.bend | moved.pressure | moved.softPedal) & bit) === 0) continue;
      const { bend, pressure, controllers } = this.state.channel(channel);
      if (isInDoubt ? moved.bend & bit : bend) messages.push(pitchBend(channel, 0));
      if (isInDoubt ? moved.pressure & bit : pressure) messages.push(channelPressure(channel, 0));
      if (isInDoubt ? moved.softPedal & bit : controllers.get(Controller.softPedal)) {
        messages.push(controlChange(channel, Controller.softPedal, 0));
      }
    }
    return messages;
  }

  clone(): InstrumentState {
    const copy = new InstrumentState();
    copy.state = this.state.clone();
    copy.notes = new Set(this.notes);
    copy.modes = new Map(this.modes);
    copy.lastSysex = this.lastSysex;
    copy.readyAt = this.readyAt;
    copy.#notesOnKey = new Map(this.#notesOnKey);
    copy.#moved = { ...this.#moved };
    return copy;
  }

  #count(message: NoteOn | NoteOff, change: number): void {
    const key = keyOf(message);
    this.#notesOnKey.set(key, (this.#notesOnKey.get(key) ?? 0) + change);
  }

  #applySetting(message: Message, id: number): void {
    if (message.type === "controlChange") {
      const { channel, controller, value } = message;
      if (controller >= Controller.monoOn) this.modes.set(channel, message);
      if (controller === Controller.softPedal && value > 0) this.#moved.softPedal |= 1 << channel;
    } else if (message.type === "pitchBend") {
      if (message.value !== 0) this.#moved.bend |= 1 << message.channel;
    } else if (message.type === "channelPressure") {
      if (message.pressure > 0) this.#moved.pressure |= 1 << message.channel;
    } else if (message.type === "sysex" || message.type === "systemReset") {
      this.lastSysex = id;
      if (isReset(message)) this.modes.clear();
    }
  }
}
