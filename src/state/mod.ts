export * from "./controller_state.ts";
export * from "./midi_state.ts";
export type * from "./types.ts";
