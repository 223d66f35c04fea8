import { tempoFromBpm } from "../../file/create.ts";
import { MAX_DELTA, MAX_EVENTS, MAX_FILE_BYTES } from "../../file/limits.ts";
import type { TempoMeta } from "../../file/meta_types.ts";
import type { FileMessage, MidiFile, TrackEvent } from "../../file/types.ts";
import { noteOff, pitchBend } from "../../message/create.ts";
import { isNoteEnd, isNoteStart } from "../../message/inspect.ts";
import type { Message, NoteOff, NoteOn } from "../../message/types.ts";
import { MidiState } from "../../state/midi_state.ts";

/** Events that are kept free for the ends of all keys, pedals and bends. */
const RESERVE = 4096;
/** The most that an event takes in a file, beside the data of a SysEx. */
const EVENT_BYTES = 10;

/** The track of one recording. It always stays small enough to be written. */
export class RecordedTrack {
  readonly #division: number;
  readonly #tempo: TempoMeta;
  readonly #track: TrackEvent[];
  /** The end of each key that is down. */
  readonly #held = new Map<number, NoteOff>();
  /** For the pedals and the bends. */
  readonly #state = new MidiState();
  #bytes = 0;
  #tick = 0;

  constructor(division: number, bpm: number) {
    this.#division = division;
    this.#tempo = tempoFromBpm(bpm);
    this.#track = [{ tick: 0, message: this.#tempo }];
  }

  /** Adds a message at a time from the start. Gives false if the file is full. */
  add(message: Message, time: number): boolean {
    const bytes = EVENT_BYTES + (message.type === "sysex" ? message.data.length : 0);
    const hasRoom = this.#track.length < MAX_EVENTS - RESERVE &&
      this.#bytes + bytes <= MAX_FILE_BYTES - RESERVE * EVENT_BYTES;
    if (!hasRoom) return false;
    this.#bytes += bytes;
    this.#push(message, time);
    if (isNoteStart(message) || isNoteEnd(message)) {
      const { channel, note } = message as NoteOn;
      if (isNoteStart(message)) this.#held.set(channel << 7 | note, noteOff(channel, note));
      else this.#held.delete(channel << 7 | note);
    } else this.#state.feed(message);
    return true;
  }

  /** Ends the notes that are held, lifts the pedals and centres the bends. */
  release(time: number): void {
    const centres = Array.from({ length: 16 }, (_, index) => pitchBend(index + 1, 0))
      .filter(({ channel }) => this.#state.channel(channel).bend !== 0);
    for (const message of [...this.#held.values(), ...this.#state.releaseMessages(), ...centres]) {
      this.#bytes += EVENT_BYTES;
      this.#push(message, time);
    }
    this.#held.clear();
    this.#state.reset();
  }

  finish(time: number): MidiFile {
    this.release(time);
    this.#push({ type: "endOfTrack" }, time);
    return { format: 0, division: this.#division, tracks: [this.#track] };
  }

  #push(message: FileMessage, time: number): void {
    // Each tick comes from the whole time and the tempo as it is stored, so rounding never adds up.
    const exact = time * 1000 * this.#division / this.#tempo.microsecondsPerQuarter;
    const tick = Math.max(this.#tick, Math.round(exact));
    // A silence that one delta time cannot hold is bridged by events that change nothing.
    while (tick - this.#tick > MAX_DELTA) {
      this.#track.push({ tick: this.#tick += MAX_DELTA, message: this.#tempo });
    }
    this.#track.push({ tick: this.#tick = tick, message });
  }
}
