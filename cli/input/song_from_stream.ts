import { DIN_BYTES_PER_SECOND, type MidiFile, type TrackEvent } from "../../mod.ts";
import type { Entry } from "./entry.ts";

/** At the 120 BPM of a file that sets no tempo, this makes a tick one millisecond. */
const TICKS_PER_QUARTER = 500;

/**
 * A song of one track, from messages with or without times. One without a time follows `gap`
 * milliseconds after a 5-pin cable has carried the SysEx before it.
 */
export function songFromStream(entries: readonly Entry[], gap: number): MidiFile {
  const events: TrackEvent[] = [];
  let next = 0;
  for (const { messages, time } of entries) {
    for (const message of messages) {
      const tick = Math.max(0, Math.round(time ?? next));
      events.push({ tick, message });
      const bytes = message.type === "sysex" ? message.data.length + 2 : 0;
      next = tick + Math.ceil(bytes * 1000 / DIN_BYTES_PER_SECOND + gap);
    }
  }
  events.sort((a, b) => a.tick - b.tick);
  return { format: 0, division: TICKS_PER_QUARTER, tracks: [events] };
}
