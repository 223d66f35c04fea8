export * from "./create.ts";
export * from "./inspect.ts";
export * from "./names.ts";
export * from "./note_name.ts";
export { packMessage, unpackMessage } from "./packed.ts";
export * from "./text.ts";
export type * from "./types.ts";
export { MidiError, type MidiErrorCode } from "./midi_error.ts";
