/**
 * Real MIDI ports: ALSA, JACK and CoreMIDI through RtMidi 5 or later, and WinMM with nothing to
 * install. It needs `--allow-ffi`, and `--allow-read` too when it is imported from files on disk.
 *
 * ```ts ignore
 * import { noteOn } from "@tactus/midi";
 * import { openMidi } from "@tactus/midi/ffi";
 *
 * const midi = await openMidi();
 * const synth = await midi.openOutput("minilogue");
 * synth.playNote(noteOn(1, "C4", 100), { duration: 500 });
 * ```
 *
 * @module
 */

export { type NativeMidiSystem, openMidi, type OpenMidiOptions } from "./open_midi.ts";
export { openRtMidi, type RtMidiSystem } from "./open_rtmidi.ts";
export type { RtMidiOptions } from "./options.ts";
export type { RtMidiApi } from "./rtmidi/api.ts";
export { measureLateness } from "./measure_lateness.ts";
