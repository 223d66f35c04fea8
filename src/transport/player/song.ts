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
import { assignPorts, type Outputs } from "./outputs.ts";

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
  /** For a SysEx or System Reset its own index, and for both ends of a note that of its start. */
  readonly ids: Int32Array;
  /** For each port and then each track, one bit for each channel that has notes. */
  readonly noteChannels: readonly Uint16Array[];
  /** For each port, its SysEx and System Reset events. */
  readonly sysexIndexes: readonly number[][];
  /** The port of each event; absent if one output takes them all. */
  readonly #ports: Uint8Array | undefined;
  /** All that is sent but notes: a seek looks at nothing else. */
  readonly #stateIndexes: number[] = [];
  /** The last result of `stateAt`, which a loop asks for on every lap. */
  #known: { index: number; instruments: readonly InstrumentState[] } | undefined;

  constructor(file: MidiFile, { outputs, portOfNumber }: Outputs) {
    this.score = makeScore("play the file", file, playableTrack);
    this.noteChannels = outputs.map(() => new Uint16Array(file.tracks.length));
    this.sysexIndexes = outputs.map(() => []);
    const ports = this.#ports = portOfNumber && assignPorts(this.score, portOfNumber);
    const { messages, tracks } = this.score;
    // Each partner is overwritten by an id once it has been read.
    const ids = this.ids = pairNotes(this.score);
    const neverEnded = outputs.map(() => new Map<number, number>());
    for (let index = 0; index < messages.length; index++) {
      const message = messages[index];
      const port = this.portOf(index);
      if (message.type === "noteOn" && message.velocity > 0) {
        this.noteChannels[port][tracks[index]] |= 1 << message.channel - 1;
        if (ids[index] !== UNPAIRED) ids[index] = index;
        else {
          // Some drum tracks end no note. Sharing one id, all hits of a key need only one end.
          const key = trackKey(tracks[index], message);
          ids[index] = neverEnded[port].get(key) ?? index;
          neverEnded[port].set(key, ids[index]);
        }
      } else if (message.type === "noteOn" || message.type === "noteOff") {
        if (ids[index] === UNPAIRED) ids[index] = NO_ID;
        // A note ends where it began, also if its track has changed ports since.
        else if (ports !== undefined) ports[index] = ports[ids[index]];
      } else {
        const isSysex = message.type === "sysex" || message.type === "systemReset";
        ids[index] = isSysex ? index : NO_ID;
        if (isSysex) this.sysexIndexes[port].push(index);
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

  portOf(index: number): number {
    return this.#ports === undefined ? 0 : this.#ports[index];
  }

  /** Whether any track has notes on this channel of a port. */
  hasNotes(port: number, channel: number): boolean {
    return this.noteChannels[port].some((channels) => channels >> channel - 1 & 1);
  }

  /** The first event at or after a time. */
  indexAt(time: number): number {
    return countBefore(this.length, (index) => this.score.times[index] < time);
  }

  /** Each port's instrument after all events before `index` but notes. They must not be changed. */
  stateAt(index: number): readonly InstrumentState[] {
    if (index === this.#known?.index) return this.#known.instruments;
    const from = this.#known !== undefined && index > this.#known.index ? this.#known : undefined;
    const instruments = from?.instruments.map((instrument) => instrument.clone()) ??
      this.sysexIndexes.map(() => new InstrumentState());
    const indexes = this.#stateIndexes;
    let at = countBefore(indexes.length, (each) => indexes[each] < (from?.index ?? 0));
    for (; at < indexes.length && indexes[at] < index; at++) {
      const event = indexes[at];
      instruments[this.portOf(event)].apply(this.score.messages[event] as Message, this.ids[event]);
    }
    this.#known = { index, instruments };
    return instruments;
  }
}
