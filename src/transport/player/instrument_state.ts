import { Controller } from "../../message/names.ts";
import type { ControlChange, Message } from "../../message/types.ts";
import { MidiState } from "../../state/midi_state.ts";

/** The `id` of a message that is no note and no SysEx of the song, or a note end with no start. */
export const NO_ID = -1;

/** A message, with the number by which a song knows its note or its SysEx. */
export interface Action {
  readonly message: Message;
  readonly id: number;
}

/** What one player has done to an instrument. Others who share the output are not in it. */
export class InstrumentState {
  /** It is told of no notes: it would lose count of overlaps, and of which track plays them. */
  state: MidiState = new MidiState();
  /** The ids of the notes that are held. */
  notes: Set<number> = new Set();
  /** The last Mono On or Poly On of each channel. */
  modes: Map<number, ControlChange> = new Map();
  /** The id of the last SysEx. */
  lastSysex: number = NO_ID;
  /** When it listens again after a reset that a chase sent. */
  readyAt: number = -Infinity;

  apply(message: Message, id: number): void {
    if (message.type === "noteOn" && message.velocity > 0) this.notes.add(id);
    else if (message.type === "noteOn" || message.type === "noteOff") this.notes.delete(id);
    else {
      this.state.feed(message);
      if (message.type === "sysex") this.lastSysex = id;
      if (message.type === "controlChange" && message.controller >= Controller.monoOn) {
        this.modes.set(message.channel, message);
      }
    }
  }

  clone(): InstrumentState {
    const copy = new InstrumentState();
    copy.state = this.state.clone();
    copy.notes = new Set(this.notes);
    copy.modes = new Map(this.modes);
    copy.lastSysex = this.lastSysex;
    copy.readyAt = this.readyAt;
    return copy;
  }
}
