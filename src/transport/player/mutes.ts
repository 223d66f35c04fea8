import { checkChannel, checkInteger, show } from "../../message/check.ts";
import { controlChange } from "../../message/create.ts";
import { Controller } from "../../message/names.ts";
import type { ChannelMessage, NoteOn } from "../../message/types.ts";
import { noteEnds } from "./chase.ts";
import { type Action, type InstrumentState, plain } from "./instrument_state.ts";
import type { MuteTarget } from "./types.ts";
import type { Song } from "./song.ts";

/** The tracks and channels of a song whose notes are not played. */
export class Mutes {
  readonly #song: Song;
  readonly #tracks = new Set<number>();
  readonly #channels = new Set<number>();

  constructor(song: Song) {
    this.#song = song;
  }

  /** Checks `target`, and says whether it is muted. */
  has(action: string, target: MuteTarget): boolean {
    const [set, number] = this.#find(action, target);
    return set.has(number);
  }

  set(target: MuteTarget, isMuted: boolean): void {
    const [set, number] = this.#find("mute", target);
    if (isMuted) set.add(number);
    else set.delete(number);
  }

  /** Whether the note that starts at this index is muted. */
  hides(index: number): boolean {
    const { tracks, messages } = this.#song.score;
    return this.#tracks.has(tracks[index]) ||
      this.#channels.has((messages[index] as NoteOn).channel);
  }

  /** What makes a newly muted target fall silent on the instrument of a port. */
  silence(target: MuteTarget, port: number, instrument: InstrumentState): Action[] {
    const song = this.#song;
    const channels = target.track === undefined
      ? 1 << target.channel - 1
      : song.noteChannels[port][target.track];
    const notes = [...instrument.notes];
    const keepsNotes = (channel: number): boolean =>
      notes.some((id) =>
        !this.hides(id) && (song.score.messages[id] as NoteOn).channel === channel
      );
    const lifts = instrument.state.releaseMessages()
      .filter(({ channel }) => channels >> channel - 1 & 1);
    // A pedal would let the notes ring on. It goes down again, as the song still has it down.
    const presses = lifts.flatMap((lift): ChannelMessage[] => {
      if (lift.type !== "controlChange") return [];
      // Sostenuto would catch notes that began after the song pressed it.
      if (lift.controller === Controller.sostenuto && keepsNotes(lift.channel)) return [];
      const value = instrument.state.channel(lift.channel).controllers.get(lift.controller);
      return [controlChange(lift.channel, lift.controller, value ?? 0)];
    });
    const ends = noteEnds(song, notes.filter((id) => this.hides(id)));
    return [...ends, ...[...lifts, ...presses].map(plain)];
  }

  #find(action: string, target: MuteTarget): [Set<number>, number] {
    if ((target?.track === undefined) === (target?.channel === undefined)) {
      throw new TypeError(
        `Cannot ${action} as the target must be either { track } or { channel }: ` +
          `received ${show(target)}`,
      );
    }
    if (target.track === undefined) return [this.#channels, checkChannel(action, target.channel)];
    const last = this.#song.noteChannels[0].length - 1;
    return [this.#tracks, checkInteger(action, "track", target.track, 0, last)];
  }
}
