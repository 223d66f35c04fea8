export { type Clock, systemClock } from "./clock.ts";
export { VirtualClock } from "./virtual_clock.ts";
