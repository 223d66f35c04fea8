// The messages that take an instrument from one place in a song to another.
import { controlChange, noteOff } from "../../message/create.ts";
import { Controller } from "../../message/names.ts";
import type { Message, NoteOn } from "../../message/types.ts";
import { type Action, type InstrumentState, isReset, plain } from "./instrument_state.ts";
import type { Song } from "./song.ts";

/**
 * How far to trust the model of an instrument. With `"changes"` only differences are sent. With
 * `"all"` so is everything that the song has set, since others may have used the instrument.
 */
export type Chase = "changes" | "all";

/** The ends of these notes of a song. */
export function noteEnds(song: Song, ids: Iterable<number>): Action[] {
  return Array.from(ids, (id) => {
    const { channel, note } = song.score.messages[id] as NoteOn;
    return { message: noteOff(channel, note), id };
  });
}

/** Ends every note, and lifts every pedal that could hold one. */
export function release(song: Song, instrument: InstrumentState): Action[] {
  return [...noteEnds(song, instrument.notes), ...instrument.state.releaseMessages().map(plain)];
}

/** A SysEx cannot be undone, so going back sends the earlier ones again, from the last reset. */
function sysexBetween(song: Song, port: number, had: number, wanted: number): Action[] {
  if (had === wanted) return [];
  const actions = song.sysexIndexes[port]
    .filter((id) => id <= wanted && (id > had || had > wanted))
    .map((id) => ({ message: song.score.messages[id] as Message, id }));
  return actions.slice(Math.max(0, actions.findLastIndex(({ message }) => isReset(message))));
}

function modeChanges(from: InstrumentState, to: InstrumentState, isAll: boolean): Message[] {
  return [...new Set([...from.modes.keys(), ...to.modes.keys()])].flatMap((channel) => {
    const present = from.modes.get(channel);
    const poly = controlChange(channel, Controller.polyOn, 0);
    const wanted = to.modes.get(channel) ?? poly;
    const isSame = present?.controller === wanted.controller && present.value === wanted.value;
    return isSame && !isAll ? [] : [wanted];
  });
}

/** Silences `from`, the instrument on a port, and makes it equal to `to`. */
export function chase(
  song: Song,
  port: number,
  from: InstrumentState,
  to: InstrumentState,
  how: Chase,
): Action[] {
  const instrument = from.clone();
  const actions: Action[] = [];
  const add = (more: readonly Action[]): void => {
    for (const action of more) {
      instrument.apply(action.message, action.id);
      actions.push(action);
    }
  };
  add(release(song, instrument));
  const sysex = sysexBetween(song, port, instrument.lastSysex, to.lastSysex);
  add(sysex);
  // Nobody knows what a SysEx has changed.
  const isAll = how === "all" || sysex.length > 0;
  add(modeChanges(instrument, to, isAll).map(plain));
  if (isAll) add(to.state.messagesFrom().map(plain));
  add(to.state.messagesFrom(instrument.state).map(plain));
  return actions;
}
