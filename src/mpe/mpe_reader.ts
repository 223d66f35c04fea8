import { Emitter, type ListenOptions, PASSIVE } from "../port/emitter.ts";
import type { Input } from "../port/ports.ts";
import { runnerOf } from "../schedule/scheduler.ts";
import type { MpeZone, MpeZoneName } from "../state/types.ts";
import { checkPort } from "../transport/check_port.ts";
import { type NoteChange, NoteTracker, type Voice } from "./note_tracker.ts";
import { checkZone, type MpeNote, type MpeZoneOptions, zoneMessages } from "./shared.ts";

/** What happened to a note, and when. */
export interface MpeNoteEvent {
  /** The note as it now is. */
  readonly note: MpeNote;
  /** The arrival time of the message, on `clock.now()`. */
  readonly time: number;
  /** The zone of the note; `undefined` while there are no zones. */
  readonly zone: MpeZoneName | undefined;
}

/** The events of an {@linkcode MpeReader}. */
export interface MpeReaderEvents {
  /** A key was struck. */
  noteStart: MpeNoteEvent;
  /** The pitch, pressure or timbre of a note changed. */
  noteChange: MpeNoteEvent;
  /** Neither its key nor a pedal holds a note any more. `releaseVelocity` is 0 to 1. */
  noteEnd: MpeNoteEvent & { readonly releaseVelocity: number };
}

/**
 * Turns the channels of an MPE controller into notes with their own pitch, pressure and timbre.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { MpeReader, noteOn, openLoopback, pitchBend } from "@tactus/midi";
 *
 * await using midi = await openLoopback();
 * using reader = new MpeReader(await midi.createInput("keys"), { zone: "lower" });
 * const keys = await midi.openOutput("keys");
 *
 * keys.send([noteOn(2, "C4"), noteOn(3, "E4"), pitchBend(2, -2048)]);
 * await keys.drain();
 * assertEquals(reader.notes.map(({ pitch }) => pitch), [48, 64]);
 * ```
 */
export class MpeReader implements Disposable {
  readonly #input: Input;
  readonly #events: Emitter<MpeReaderEvents>;
  readonly #tracker: NoteTracker;
  readonly #stopListening: (() => void)[];
  /** The events of one message wait here until all its notes have been changed. */
  readonly #pending: ((time: number) => void)[] = [];
  #isEmitting = false;
  #isClosed = false;

  /** Begins to listen. `options` give the zone of a controller that sends no configuration. */
  constructor(input: Input, options: MpeZoneOptions = {}) {
    checkPort("read MPE", "input", input);
    const zone = checkZone("read MPE", options);
    const hasZone = Object.values(options).some((value) => value !== undefined);
    this.#input = input;
    const types = ["noteStart", "noteChange", "noteEnd"] as const;
    this.#events = new Emitter(types, runnerOf(input.scheduler).report);
    this.#tracker = new NoteTracker(
      hasZone ? zoneMessages(zone) : [],
      (change, voice) => this.#collect(change, voice),
    );
    this.#stopListening = [
      input.on("message", ({ message, time }) => {
        this.#tracker.take(message);
        this.#emitPending(time);
      }),
      input.on("disconnect", ({ time }) => this.#endNotes(time), PASSIVE),
      input.on("close", () => this.close()),
    ];
  }

  /** The zones that are set up, the lower one first. */
  get zones(): MpeZone[] {
    return this.#tracker.zones;
  }

  /** The notes that sound, oldest first. */
  get notes(): MpeNote[] {
    return this.#tracker.notes;
  }

  /** Listens for an event. Gives a function that stops listening. */
  on<Type extends keyof MpeReaderEvents>(
    type: Type,
    listener: (event: MpeReaderEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    if (this.#isClosed) throw new Error("Cannot listen as the MPE reader is closed");
    return this.#events.on(type, listener, options);
  }

  /** Ends each note and stops reading. The input stays open; closing it closes its readers too. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    for (const stop of this.#stopListening) stop();
    this.#endNotes(this.#input.scheduler.clock.now());
  }

  /** The same as {@linkcode MpeReader.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #collect(type: NoteChange, { note, zone, releaseVelocity }: Voice): void {
    const release = type === "noteEnd" ? { releaseVelocity } : {};
    this.#pending.push((time) => this.#events.emit(type, { note, time, zone, ...release }));
  }

  #endNotes(time: number): void {
    this.#tracker.releaseAll();
    this.#emitPending(time);
  }

  /** If a listener closes the reader, the others still get the event in hand, and then the ends. */
  #emitPending(time: number): void {
    if (this.#isEmitting) return;
    this.#isEmitting = true;
    for (let emit; (emit = this.#pending.shift()) !== undefined;) emit(time);
    this.#isEmitting = false;
    if (this.#isClosed) this.#events.removeAll();
  }
}
