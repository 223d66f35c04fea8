export * from "./beat/beat_clock.ts";
export * from "./beat/beat_follower.ts";
export type * from "./beat/types.ts";
export * from "./player/player.ts";
export type * from "./player/types.ts";
export * from "./recorder/recorder.ts";
export type * from "./start_options.ts";
