import type { TempoMap } from "../../file/tempo_map.ts";
import type { MidiFile } from "../../file/types.ts";
import { checkDuration, checkOptions } from "../../message/check.ts";
import { Emitter, type ListenOptions, PASSIVE } from "../../port/emitter.ts";
import type { Output } from "../../port/ports.ts";
import { dueTime } from "../../schedule/job.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import { checkPort } from "../check_port.ts";
import type { StartOptions } from "../start_options.ts";
import { CUE_TYPES, emitCue } from "./cues.ts";
import { Deck } from "./deck.ts";
import { NO_ID } from "./instrument_state.ts";
import type { Place } from "./song_cursor.ts";
import { checkSpeed, toLoopRange } from "./settings.ts";
import type { LoopRange, MuteTarget, PlayerEvents, PlayerOptions, PlayerState } from "./types.ts";
import { Song } from "./song.ts";

const BEGINNING: Place = { position: 0, index: 0, chase: undefined };

/**
 * Plays a file on an output. Messages are handed over a second ahead, so a busy script is not
 * heard, yet every action takes effect at once, and none leaves a note or a pedal on.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn, openLoopback, Player, programChange, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * const heard: [number, string][] = [];
 * const synth = await midi.createInput("synth");
 * synth.on("message", ({ message, time }) => heard.push([time, message.type]));
 *
 * const track = [{ tick: 0, message: programChange(1, 5) }, { tick: 96, message: noteOn(1, 60) }];
 * using player = new Player({ format: 0, division: 96, tracks: [track] }, await midi.openOutput("synth"));
 * player.seek(400);
 * player.play();
 * await clock.advance(1000);
 * assertEquals(heard, [[0, "programChange"], [100, "noteOn"], [100, "noteOff"]]);
 * ```
 */
export class Player implements Disposable {
  readonly #song: Song;
  readonly #output: Output;
  readonly #deck: Deck;
  readonly #events: Emitter<PlayerEvents>;
  readonly #stopListening: (() => void)[];
  #state: PlayerState = "stopped";
  #speed: number;
  #loop: LoopRange | undefined;
  /** Where to go on from while not playing; unset once the song has played to its end. */
  #place: Place | undefined = BEGINNING;
  #ended: Promise<boolean> | undefined;
  #resolveEnded: ((isComplete: boolean) => void) | undefined;

  /** Makes a player that stands at the start. The file is only read, so players can share it. */
  constructor(file: MidiFile, output: Output, options: PlayerOptions = {}) {
    checkPort("create a player", "output", output);
    checkOptions("create a player", options);
    this.#song = new Song(file);
    this.#output = output;
    this.#speed = checkSpeed(options.speed ?? 1);
    this.#loop = toLoopRange(options.loop, this.duration);
    this.#events = new Emitter(CUE_TYPES, runnerOf(output.scheduler).report);
    this.#deck = new Deck(this.#song, output, {
      cue: (index) => emitCue(this.#events, this.#song, index),
      end: () => this.#finish(undefined),
    });
    this.#stopListening = [
      output.on("close", () => this.close()),
      output.on("clear", () => this.#cleared()),
      output.on("reconnect", () => this.#reconnected(), PASSIVE),
    ];
  }

  /** What the player is doing. */
  get state(): PlayerState {
    return this.#state;
  }

  /** The length of the song in milliseconds, at speed 1. */
  get duration(): number {
    return this.#song.duration;
  }

  /** Turns positions into ticks and back. */
  get tempoMap(): TempoMap {
    return this.#song.score.tempoMap;
  }

  /** Milliseconds into the song, at speed 1. */
  get position(): number {
    return this.#deck.position ?? this.#place?.position ?? this.duration;
  }

  /**
   * Gives `true` when the song has played to its end, or `false` when it is stopped first. A pause
   * leaves it pending, and playing again after it has settled makes a new one.
   */
  get ended(): Promise<boolean> {
    if (this.#state === "closed") return this.#ended ??= Promise.resolve(false);
    return this.#ended ??= new Promise((resolve) => this.#resolveEnded = resolve);
  }

  /** 0.01 to 100; 2 is twice as fast. Notes that sound carry on through a change. */
  get speed(): number {
    return this.#speed;
  }

  set speed(speed: number) {
    checkSpeed(speed);
    this.#change("set the speed", () => this.#speed = speed);
  }

  /** The range that repeats. Set `true` for the whole song. Past its end, the song plays on. */
  get loop(): LoopRange | undefined {
    return this.#loop;
  }

  set loop(loop: LoopRange | boolean | undefined) {
    const range = toLoopRange(loop, this.duration);
    this.#change("set the loop", () => this.#loop = range);
  }

  /** Plays from the position, or from the start once the song has ended. Gives `ended`. */
  play(options: StartOptions = {}): Promise<boolean> {
    this.#checkOpen("play");
    checkOptions("play", options);
    const now = this.#output.scheduler.clock.now();
    const at = dueTime("play", options.at, now);
    if (this.#state === "playing") return this.ended;
    if (this.#resolveEnded === undefined) this.#ended = undefined;
    const { ended } = this;
    this.#state = "playing";
    const from: Place = { ...this.#place ?? BEGINNING, chase: "all" };
    this.#deck.run(from, this.#speed, this.#loop, at > now ? at : undefined);
    return ended;
  }

  /** Falls silent and keeps the position. Notes that were cut short are not struck again. */
  pause(): void {
    if (this.#state !== "playing") return;
    this.#place = this.#deck.halt()?.place;
    this.#deck.release();
    this.#state = "paused";
  }

  /** Falls silent and goes back to the start. Like `pause`, it is harmless once closed. */
  stop(): void {
    if (this.#state !== "closed") this.#finish(BEGINNING);
  }

  /**
   * Moves to a position in milliseconds, at most to the end. The instrument is brought to the state
   * that the song has there: at once if playing, and otherwise by the next `play`.
   */
  seek(position: number): void {
    this.#checkOpen("seek");
    const time = Math.min(checkDuration("seek", "position", position), this.duration);
    const halted = this.#deck.halt();
    // A first chase that was cut short has to be made up for.
    const chase = halted?.place.chase ?? "changes";
    this.#place = { position: time, index: this.#song.indexAt(time), chase };
    if (halted === undefined) return;
    this.#deck.release();
    this.#deck.run(this.#place, this.#speed, this.#loop);
  }

  /** Silences the notes of a track or a channel. Its other messages still go out. */
  mute(target: MuteTarget): void {
    this.#checkOpen("mute");
    const { mutes, heard } = this.#deck;
    if (mutes.has("mute", target)) return;
    this.#change("mute", () => {
      mutes.set(target, true);
      this.#deck.send(mutes.silence(target, heard));
    });
  }

  /** Lets a track or a channel be heard again, from its next note. */
  unmute(target: MuteTarget): void {
    this.#checkOpen("unmute");
    const { mutes } = this.#deck;
    if (mutes.has("unmute", target)) this.#change("unmute", () => mutes.set(target, false));
  }

  /** Whether this very track or channel was muted. */
  isMuted(target: MuteTarget): boolean {
    return this.#deck.mutes.has("read a mute", target);
  }

  /** Listens for an event of the song, as it comes up. Gives a function that stops listening. */
  on<Type extends keyof PlayerEvents>(
    type: Type,
    listener: (event: PlayerEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    this.#checkOpen("listen");
    return this.#events.on(type, listener, options);
  }

  /** Stops for good. The output stays open; closing the output closes its players too. */
  close(): void {
    if (this.#state === "closed") return;
    this.stop();
    this.#state = "closed";
    for (const stop of this.#stopListening) stop();
    this.#events.removeAll();
  }

  /** The same as {@linkcode Player.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #checkOpen(action: string): void {
    if (this.#state === "closed") throw new Error(`Cannot ${action} as the player is closed`);
  }

  /** Makes a change with no break in what sounds, and none in the timing. */
  #change(action: string, change: () => void): void {
    this.#checkOpen(action);
    const halted = this.#deck.halt();
    change();
    if (halted !== undefined) this.#deck.run(halted.place, this.#speed, this.#loop, halted.at);
  }

  #finish(place: Place | undefined): void {
    this.#deck.halt();
    this.#deck.release();
    this.#place = place;
    this.#state = "stopped";
    this.#resolveEnded?.(place === undefined);
    this.#resolveEnded = undefined;
  }

  #cleared(): void {
    // The output has ended the notes, and may have dropped a SysEx half way.
    const wasPlaying = this.#deck.halt(true) !== undefined;
    this.#deck.heard.notes.clear();
    this.#deck.heard.lastSysex = NO_ID;
    if (wasPlaying) this.#finish(BEGINNING);
  }

  /** The instrument missed messages, and may have been switched off and on. */
  #reconnected(): void {
    const halted = this.#deck.halt();
    this.#deck.heard.lastSysex = NO_ID;
    if (halted === undefined) return;
    this.#deck.run({ ...halted.place, chase: "all" }, this.#speed, this.#loop, halted.at);
  }
}
