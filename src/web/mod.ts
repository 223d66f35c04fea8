/**
 * Web MIDI, both ways. `installWebMidi` and `createMidiAccess` give the standard API over any
 * `MidiSystem`, so that code written for a browser runs on Deno, and is tested with no hardware.
 * `openWebMidi` gives a `MidiSystem` on a browser's ports.
 *
 * ```ts ignore
 * import { noteOn } from "@tactus/midi";
 * import { openWebMidi } from "@tactus/midi/web";
 *
 * const midi = await openWebMidi();
 * const synth = await midi.openOutput("minilogue");
 * synth.playNote(noteOn(1, "C4", 100), { duration: 500 });
 * ```
 *
 * @module
 */

export { createMidiAccess, type MidiAccessOptions } from "./api/create_access.ts";
export { installWebMidi } from "./api/install.ts";
export { openWebMidi, type WebMidiOptions } from "./backend/open.ts";
export type { WebMidiAccess } from "./backend/request_access.ts";
export type * from "./types.ts";
