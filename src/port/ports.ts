import type { Message, MidiEvent, NoteOn } from "../message/types.ts";
import type { Scheduler } from "../schedule/scheduler.ts";
import type { Task } from "../schedule/task.ts";
import type { ListenOptions } from "./emitter.ts";
import type { InputEvents, OutputEvents, PortState } from "./events.ts";

/** The pace of a 5-pin DIN cable, for {@linkcode OutputOptions.bytesPerSecond}. */
export const DIN_BYTES_PER_SECOND = 3125;

/** Options for opening a port that is listed. */
export interface OpenOptions {
  /** Waits for a port of that name to come, and up to 5 s for it to let itself be opened. */
  readonly wait?: boolean;
  /** Gives up the waiting when it aborts. */
  readonly signal?: AbortSignal;
  /** Keeps the port when its device goes, and opens it again by name when it comes back. */
  readonly reconnect?: boolean;
}

/** Options of an {@linkcode Input}. */
export interface InputOptions {
  /** Milliseconds that half a 14-bit value waits for the other half. The default is 25. */
  readonly scanTimeout?: number;
  /** For a device that sends the LSB of a 14-bit controller before the MSB. */
  readonly lsbFirst?: boolean;
}

/** Options of an {@linkcode Output}. */
export interface OutputOptions {
  /** The pace of bursts. The default is the backend's; `Infinity` turns pacing off. */
  readonly bytesPerSecond?: number;
  /**
   * `false` is for a device whose notes are lamps: `clear`, closing, exit and reconnecting then
   * leave notes and pedals as they are. `panic` still ends them, and `playNote` its own notes.
   */
  readonly endNotes?: boolean;
}

/** When to send. */
export interface SendOptions {
  /** The time on `clock.now()`. One in the past, or none, means now. */
  readonly at?: number;
  /**
   * Milliseconds between the end of each message on the cable and the start of the next. Later
   * SysEx and program changes wait their turn; notes go out during the gaps of a dump.
   */
  readonly gap?: number;
}

/** When to play a note, and for how long. */
export interface PlayNoteOptions extends Pick<SendOptions, "at"> {
  /** Milliseconds from the start of the note to its end. */
  readonly duration: number;
}

/** Options of {@linkcode Port.waitFor}. */
export interface WaitOptions<Event> {
  /** Passes over the events for which this is false. */
  readonly where?: (event: Event) => boolean;
  /** Rejects with a `TimeoutError` after this many milliseconds on the system's clock. */
  readonly timeout?: number;
  /** Rejects when it aborts. */
  readonly signal?: AbortSignal;
}

/** Options of {@linkcode Input.collect}. */
export interface CollectOptions<Event> extends WaitOptions<Event> {
  /** The pause, in milliseconds, that ends the collection. It counts from the first event on. */
  readonly idle: number;
  /** Rejects with a `TimeoutError` if the first event has not come after this many milliseconds. */
  readonly timeout?: number;
}

/** What inputs and outputs share. */
export interface Port<Events> extends AsyncDisposable {
  /** The full name, as listed; for a virtual port, the name that it was given. */
  readonly name: string;
  /** Whether it can be used. */
  readonly state: PortState;
  /** The scheduler of its system, and through that the clock. */
  readonly scheduler: Scheduler;
  /** Adds a listener, and gives a function that removes it. What it throws is reported. */
  on<Type extends keyof Events>(
    type: Type,
    listener: (event: Events[Type]) => unknown,
    options?: ListenOptions,
  ): () => void;
  /** The next event of a type. It listens from this call on, so call it before you ask a device. */
  waitFor<Type extends keyof Events>(
    type: Type,
    options?: WaitOptions<Events[Type]>,
  ): Promise<Events[Type]>;
}

/**
 * An open input. Listen with `on`, or take every message with `for await`. Such a loop ends when
 * the input closes, and throws if the device is gone for good.
 */
export interface Input extends Port<InputEvents>, AsyncIterable<MidiEvent> {
  /** Starts a buffer of its own, which holds the messages from this call on. */
  [Symbol.asyncIterator](): AsyncIterableIterator<MidiEvent>;
  /**
   * The events of a type from this call on, until a pause: the messages of a dump, for example. It
   * rejects if some may be missing, or if the input closes first.
   */
  collect<Type extends keyof InputEvents>(
    type: Type,
    options: CollectOptions<InputEvents[Type]>,
  ): Promise<InputEvents[Type][]>;
  /** Stops all events at once, and frees the port. */
  close(): Promise<void>;
}

/** An open output. It paces what it sends, and knows which notes and pedals it has left on. */
export interface Output extends Port<OutputEvents> {
  /**
   * Sends a message, several in order, or the bytes of whole messages, now or at a time. If one is
   * malformed, too long or past the queue's limit, it throws and sends none.
   */
  send(
    message: Message | readonly Message[] | Uint8Array,
    options?: SendOptions,
  ): Task;
  /** Plays a note or a chord, and ends it. If a key sounds already, that note is ended first. */
  playNote(message: NoteOn | readonly NoteOn[], options: PlayNoteOptions): Task;
  /**
   * Resolves when all that was sent or scheduled so far has left, and has had the time that it
   * takes at the output's pace. Rejects if the device goes.
   */
  drain(): Promise<void>;
  /** Cancels all that is scheduled, ends the notes that sound and lifts the pedals. */
  clear(): void;
  /** As `clear`, and then silences all 16 channels, whoever played on them. */
  panic(): void;
  /**
   * Lets what is scheduled go out, ends the notes that still sound, and frees the port. Rejects
   * if the device goes meanwhile.
   */
  close(): Promise<void>;
}
