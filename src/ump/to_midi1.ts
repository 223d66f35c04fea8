import { Controller, Rpn } from "../message/names.ts";
import type { Message } from "../message/types.ts";
import { controllerMessages, nrpnMessages, rpnMessages } from "../scan/build.ts";
import { narrowParameter } from "./scale.ts";
import type { Midi2Message } from "./types.ts";

/** MIDI 2.0 reserves these. Passed on, they would change whichever parameter or bank is selected. */
const RESERVED_CONTROLLERS: readonly number[] = [0, 6, 32, 38, 98, 99, 100, 101];

/** The MIDI 1.0 messages for a well-formed MIDI 2.0 one; none if it has no such form (M2-104 D.2). */
export function toMidi1(message: Midi2Message): Message[] {
  const { channel } = message;
  switch (message.type) {
    case "midi2NoteOn": {
      // In MIDI 1.0, velocity 0 would end the note.
      const velocity = Math.max(1, message.velocity >> 9);
      return [{ type: "noteOn", channel, note: message.note, velocity }];
    }
    case "midi2NoteOff":
      return [{ type: "noteOff", channel, note: message.note, velocity: message.velocity >> 9 }];
    case "midi2PolyPressure": {
      const { note, pressure } = message;
      return [{ type: "polyPressure", channel, note, pressure: pressure >>> 25 }];
    }
    case "midi2ControlChange": {
      const { controller, value } = message;
      if (RESERVED_CONTROLLERS.includes(controller)) return [];
      return [{ type: "controlChange", channel, controller, value: value >>> 25 }];
    }
    case "midi2ProgramChange": {
      const { bank, program } = message;
      return [
        ...bank === undefined ? [] : controllerMessages(channel, Controller.bankSelect, bank),
        { type: "programChange", channel, program },
      ];
    }
    case "midi2ChannelPressure":
      return [{ type: "channelPressure", channel, pressure: message.pressure >>> 25 }];
    case "midi2PitchBend":
      return [{ type: "pitchBend", channel, value: message.value >> 18 }];
    case "midi2Rpn":
    case "midi2Nrpn": {
      const { number } = message;
      if (number === Rpn.null) return [];
      const registered = message.type === "midi2Rpn";
      const value = narrowParameter(registered, number, message.value);
      return (registered ? rpnMessages : nrpnMessages)(channel, number, value);
    }
    default:
      return [];
  }
}
