/**
 * MIDI for Deno: messages, byte streams, (N)RPN, controller state, scheduling, ports and files.
 * This module needs no permission, and runs in Node and in browsers too. Real devices are
 * reached through `@tactus/midi/ffi`.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, openLoopback, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * const synth = await midi.createInput("synth");
 * const output = await midi.openOutput("synth");
 *
 * const heard: number[][] = [];
 * synth.on("noteOn", ({ message, time }) => heard.push([time, message.velocity]));
 * output.playNote(noteOn(1, "C4", 100), { at: 250, duration: 500 });
 * await clock.advance(1000);
 * assertEquals(heard, [[250, 100], [750, 0]]);
 * ```
 *
 * @module
 */

export * from "./src/clock/mod.ts";
export * from "./src/message/mod.ts";
export * from "./src/codec/mod.ts";
export * from "./src/scan/mod.ts";
export * from "./src/state/mod.ts";
export * from "./src/schedule/mod.ts";
export * from "./src/port/mod.ts";
export type * from "./src/route/mod.ts";
export { MidiSystem, type MidiSystemOptions } from "./src/system/midi_system.ts";
export * from "./src/file/mod.ts";
export * from "./src/transport/mod.ts";
export * from "./src/transport/timecode/mod.ts";
export * from "./src/mpe/mod.ts";
export * from "./src/loopback/mod.ts";
