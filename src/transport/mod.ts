export * from "./beat_clock.ts";
export * from "./beat_follower.ts";
export * from "./player.ts";
export type * from "./player_types.ts";
export * from "./recorder.ts";
