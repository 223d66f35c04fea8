import { assertThrows } from "@std/assert";
import * as midi from "@tactus/midi";

Deno.test("a bare value in place of options is refused, not ignored", () => {
  const bytes = midi.writeMidiFile({ format: 0, division: 96, tracks: [] });
  const calls = [
    (options) => new midi.Decoder(options),
    (options) => new midi.Encoder(options),
    (options) => new midi.MessageReader([], options),
    (options) => new midi.ControllerState(options),
    (options) => new midi.MidiState(options),
    (options) => new midi.MidiState().messagesFrom(undefined, options),
    (options) => midi.nrpnMessages(1, 2, 3, options),
    (options) => midi.controllerMessages(1, 2, 3, options),
    (options) => midi.parseMidiFile(bytes, options),
  ];
  for (const call of calls) {
    for (const options of [7, true, "shift_jis", null, () => {}]) {
      assertThrows(() => call(options), TypeError, "options must be an object");
    }
  }
});
