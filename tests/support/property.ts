import fc from "fast-check";
import * as midi from "../../mod.ts";

/** Checks a property with a fixed seed, so that a failure comes back on every run. */
export function holds(property, numRuns = 200) {
  return fc.assert(property, { seed: 1983, numRuns });
}

export const anyChannel = fc.integer({ min: 1, max: 16 });
export const anyDataByte = fc.integer({ min: 0, max: 127 });

const made = (create, ...fields) => fc.tuple(...fields).map((values) => create(...values));

export const anyChannelMessage = fc.oneof(
  made(midi.noteOn, anyChannel, anyDataByte, anyDataByte),
  made(midi.noteOff, anyChannel, anyDataByte, anyDataByte),
  made(midi.polyPressure, anyChannel, anyDataByte, anyDataByte),
  made(midi.controlChange, anyChannel, anyDataByte, anyDataByte),
  made(midi.programChange, anyChannel, anyDataByte),
  made(midi.channelPressure, anyChannel, anyDataByte),
  made(midi.pitchBend, anyChannel, fc.integer({ min: -8192, max: 8191 })),
);

export const anyMessage = fc.oneof(
  { arbitrary: anyChannelMessage, weight: 7 },
  made(midi.sysex, fc.array(anyDataByte, { maxLength: 40 })),
  made(midi.quarterFrame, fc.nat(7), fc.nat(15)),
  made(midi.songPosition, fc.nat(16383)),
  made(midi.songSelect, anyDataByte),
  fc.constantFrom(
    midi.tuneRequest(),
    midi.timingClock(),
    midi.songStart(),
    midi.songContinue(),
    midi.songStop(),
    midi.activeSensing(),
    midi.systemReset(),
  ),
);
