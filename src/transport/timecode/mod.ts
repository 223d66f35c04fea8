export * from "./messages.ts";
export {
  formatTimecode,
  parseTimecode,
  type Timecode,
  timecodeFromFrames,
  timecodeFromMs,
  timecodeToFrames,
  timecodeToMs,
} from "./timecode.ts";
export * from "./timecode_clock.ts";
export * from "./timecode_follower.ts";
