import { isMetaMessage } from "../../file/meta.ts";
import type { Emitter } from "../../port/emitter.ts";
import type { PlayerEvents } from "./types.ts";
import type { Song } from "./song.ts";

export const CUE_TYPES: readonly (keyof PlayerEvents)[] = ["lyric", "marker", "meta", "skip"];

/** Tells a player's listeners of an event that is not sent. */
export function emitCue(events: Emitter<PlayerEvents>, { score }: Song, index: number): void {
  const place = { time: score.times[index], tick: score.ticks[index], track: score.tracks[index] };
  const message = score.messages[index];
  if (message.type === "sysexStart" || message.type === "sysexEscape") {
    events.emit("skip", { ...place, message });
  } else if (isMetaMessage(message)) {
    if (message.type === "lyric" || message.type === "marker") {
      events.emit(message.type, { ...place, message });
    }
    events.emit("meta", { ...place, message });
  }
}
