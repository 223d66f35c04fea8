import type { MetaMessage, TextMeta } from "../../file/meta_types.ts";
import type { TimelineEvent } from "../../file/timeline.ts";
import type { SysexEscape, SysexStart } from "../../file/types.ts";

/** What a {@linkcode Player} is doing. */
export type PlayerState = "stopped" | "playing" | "paused" | "closed";

/** A part of a song, in milliseconds at speed 1. An event exactly at `end` is not in it. */
export interface LoopRange {
  /** Where each lap begins. */
  readonly start: number;
  /** At least 10 ms after `start`. It may lie past the end of the song. */
  readonly end: number;
}

/** A track, by its index in the file, or a channel, 1 to 16. */
export type MuteTarget =
  | { readonly track: number; readonly channel?: undefined }
  | { readonly channel: number; readonly track?: undefined };

/** The first settings of a {@linkcode Player}. */
export interface PlayerOptions {
  /** 0.01 to 100. The default is 1. */
  readonly speed?: number;
  /** A range to repeat, or `true` for the whole song. */
  readonly loop?: LoopRange | boolean;
}

/** The events of a {@linkcode Player}. Their `time` is the place in the song. */
export interface PlayerEvents {
  /** A syllable or line to sing. */
  lyric: TimelineEvent<TextMeta>;
  /** The name of a section. */
  marker: TimelineEvent<TextMeta>;
  /** Any meta event, lyrics and markers too. Karaoke files often sing in `text` events. */
  meta: TimelineEvent<MetaMessage>;
  /** Bytes that were not sent, as they are no well-formed message. */
  skip: TimelineEvent<SysexStart | SysexEscape>;
}
