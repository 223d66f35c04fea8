export type * from "./driver.ts";
export type { ListenOptions } from "./emitter.ts";
export type * from "./events.ts";
export * from "./identity.ts";
export * from "./ports.ts";
