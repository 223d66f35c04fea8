import { Decoder } from "../../codec/decoder.ts";
import { checkTrack } from "../../file/check_file.ts";
import { pairNotes, trackKey, UNPAIRED } from "../../file/pair_notes.ts";
import { makeScore, type Score } from "../../file/score.ts";
import { countBefore } from "../../file/search.ts";
import { joinPackets } from "../../file/sysex_packets.ts";
import type { FileMessage, MidiFile, TrackEvent } from "../../file/types.ts";
import { isMessageType } from "../../message/table.ts";
import type { Message } from "../../message/types.ts";
import { InstrumentState, NO_ID } from "./instrument_state.ts";

/** Whether an output takes this message. */
export function isSendable(message: FileMessage): message is Message {
  return isMessageType(message.type);
}

/** An escape gives the messages in it, if all its bytes are whole messages. */
function openEscape(event: TrackEvent): TrackEvent[] {
  if (event.message.type !== "sysexEscape") return [event];
  let isSound = true;
  const decoder = new Decoder({ onProblem: () => isSound = false });
  const messages = decoder.decode(event.message.data);
  decoder.end();
  return isSound ? messages.map((message) => ({ tick: event.tick, message })) : [event];
}

function playableTrack(track: readonly TrackEvent[], number: number): readonly TrackEvent[] {
  const { hasRawBytes } = checkTrack("play", track, number);
  return hasRawBytes ? joinPackets(track).flatMap(openEscape) : track;
}

/** A file made ready to play. Events go by their index in the score. */
export class Song {
  readonly score: Score;
  /** For a SysEx its own index, and for both ends of a note the index of its start. */
  readonly ids: Int32Array;
  /** For each track, one bit for each channel that it has notes on. */
  readonly channelsOfTrack: Uint16Array;
  readonly sysexIndexes: number[] = [];
  /** All that is sent but notes: a seek looks at nothing else. */
  readonly #stateIndexes: number[] = [];
  /** The last result of `stateAt`, which a loop asks for on every lap. */
  #known = { index: 0, device: new InstrumentState() };

  constructor(file: MidiFile) {
    this.score = makeScore("play the file", file, playableTrack);
    this.channelsOfTrack = new Uint16Array(file.tracks.length);
    const { messages, tracks } = this.score;
    // Each partner is overwritten by an id once it has been read.
    const ids = this.ids = pairNotes(this.score);
    const neverEnded = new Map<number, number>();
    for (let index = 0; index < messages.length; index++) {
      const message = messages[index];
      if (message.type === "noteOn" && message.velocity > 0) {
        this.channelsOfTrack[tracks[index]] |= 1 << message.channel - 1;
        if (ids[index] !== UNPAIRED) ids[index] = index;
        else {
          // Some drum tracks end no note. Sharing one id, all hits of a key need only one end.
          const key = trackKey(tracks[index], message);
          ids[index] = neverEnded.get(key) ?? index;
          neverEnded.set(key, ids[index]);
        }
      } else if (message.type === "noteOn" || message.type === "noteOff") {
        if (ids[index] === UNPAIRED) ids[index] = NO_ID;
      } else {
        ids[index] = message.type === "sysex" ? index : NO_ID;
        if (message.type === "sysex") this.sysexIndexes.push(index);
        if (isSendable(message)) this.#stateIndexes.push(index);
      }
    }
  }

  get length(): number {
    return this.ids.length;
  }

  get duration(): number {
    return this.score.tempoMap.duration;
  }

  /** The first event at or after a time. */
  indexAt(time: number): number {
    return countBefore(this.length, (index) => this.score.times[index] < time);
  }

  /** An instrument that has had all events before `index`, but for notes. It must not be changed. */
  stateAt(index: number): InstrumentState {
    if (index === this.#known.index) return this.#known.device;
    const from = index > this.#known.index
      ? this.#known
      : { index: 0, device: new InstrumentState() };
    const device = from.device.clone();
    const indexes = this.#stateIndexes;
    let at = countBefore(indexes.length, (each) => indexes[each] < from.index);
    for (; at < indexes.length && indexes[at] < index; at++) {
      device.apply(this.score.messages[indexes[at]] as Message, this.ids[indexes[at]]);
    }
    this.#known = { index, device };
    return device;
  }
}
