/**
 * Real MIDI ports: ALSA, JACK, CoreMIDI and WinMM, through RtMidi 5 or later. It needs
 * `--allow-ffi`, and `--allow-read` too when it is imported from files on disk.
 *
 * ```ts
 * import { noteOn } from "@tactus/midi";
 * import { openRtMidi } from "@tactus/midi/ffi";
 *
 * export async function playMiddleC(portName: string) {
 *   await using midi = await openRtMidi();
 *   const synth = await midi.openOutput(portName);
 *   synth.playNote(noteOn(1, "C4", 100), { duration: 500 });
 * }
 * ```
 *
 * @module
 */

export type { RtMidiApi } from "./native/apis.ts";
export * from "./open.ts";
