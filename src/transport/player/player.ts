import type { TempoMap } from "../../file/tempo_map.ts";
import type { MidiFile } from "../../file/types.ts";
import { checkDuration, checkOptions } from "../../message/check.ts";
import { isNoteStart } from "../../message/inspect.ts";
import { type ListenOptions, PASSIVE } from "../../port/emitter.ts";
import type { Output } from "../../port/ports.ts";
import { dueTime } from "../../schedule/job.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type { Task } from "../../schedule/task.ts";
import { Outbox } from "../outbox.ts";
import { SendAhead } from "../send_ahead.ts";
import type { StartOptions } from "../start_options.ts";
import { release } from "./chase.ts";
import { Cues } from "./cues.ts";
import { type Action, InstrumentState, NO_ID, plain } from "./instrument_state.ts";
import { Mutes } from "./mutes.ts";
import { checkOutputs } from "./outputs.ts";
import { checkSpeed, toLoopRange } from "./settings.ts";
import { Song } from "./song.ts";
import { SongCursor } from "./song_cursor.ts";
import type { CursorContext, Place, SendFirst, SongStep } from "./song_cursor.ts";
import type { LoopRange, MuteTarget, PlayerEvents, PlayerOptions, PlayerState } from "./types.ts";

const BEGINNING: Place = { position: 0, index: 0, chases: [], cuesTold: 0 };
/** How often to look whether an output that is behind has sent the last message. */
const DRAIN_POLL_MS = 5;

/**
 * Plays a file on one output or several. Messages are sent a second ahead, so a busy script is not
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
  // Taking messages back and flushing the outbox can both run a driver, which may call any method
  // here. So each method takes back first, then reads and changes the state, and settles last.
  readonly #context: CursorContext;
  readonly #outbox = new Outbox();
  readonly #stopListening: (() => void)[];
  #state: PlayerState = "stopped";
  #speed: number;
  #loop: LoopRange | undefined;
  /** Set while the song is being sent. */
  #run: { cursor: SongCursor; readonly sender: SendAhead<SongStep>; end?: Task } | undefined;
  /** Where to go on from while there is no run; unset once the song has played to its end. */
  #place: Place | undefined = BEGINNING;
  #ended: Promise<boolean> | undefined;
  #resolveEnded: ((isComplete: boolean) => void) | undefined;

  /**
   * Makes a player that stands at the start. One output gets all tracks; an array is indexed by
   * the tracks' `midiPort`. The file is only read, so players can share it.
   */
  constructor(file: MidiFile, output: Output | readonly Output[], options: PlayerOptions = {}) {
    const ports = checkOutputs(output);
    checkOptions("create a player", options);
    const { outputs } = ports;
    const { scheduler } = outputs[0];
    const song = new Song(file, ports);
    this.#context = {
      song,
      outputs,
      clock: scheduler.clock,
      mutes: new Mutes(song),
      cues: new Cues(song.score, runnerOf(scheduler)),
      instruments: outputs.map(() => new InstrumentState()),
      endsAt: (at) => this.#awaitEnd(at),
    };
    this.#speed = checkSpeed(options.speed ?? 1);
    this.#loop = toLoopRange(options.loop, this.duration);
    this.#stopListening = outputs.flatMap((each, port) => [
      each.on("close", () => this.close()),
      each.on("clear", () => this.#cleared(port)),
      each.on("reconnect", () => this.#reconnected(port), PASSIVE),
    ]);
  }

  /** What the player is doing. */
  get state(): PlayerState {
    return this.#state;
  }

  /** The length of the song in milliseconds, at speed 1. */
  get duration(): number {
    return this.#context.song.duration;
  }

  /** Turns positions into ticks and back. */
  get tempoMap(): TempoMap {
    return this.#context.song.score.tempoMap;
  }

  /** Milliseconds into the song, at speed 1. */
  get position(): number {
    return this.#run?.cursor.position() ?? this.#place?.position ?? this.duration;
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
    this.#checkOpen("set the speed");
    this.#speed = speed;
    this.#replan();
  }

  /** The range that repeats. Set `true` for the whole song. Past its end, the song plays on. */
  get loop(): LoopRange | undefined {
    return this.#loop;
  }

  set loop(loop: LoopRange | boolean | undefined) {
    const range = toLoopRange(loop, this.duration);
    this.#checkOpen("set the loop");
    this.#loop = range;
    this.#replan();
  }

  /** Plays from the position, or from the start once the song has ended. Gives `ended`. */
  play(options: StartOptions = {}): Promise<boolean> {
    this.#checkOpen("play");
    checkOptions("play", options);
    const now = this.#context.clock.now();
    const at = dueTime("play", options.at, now);
    if (this.#state === "playing") return this.ended;
    if (this.#resolveEnded === undefined) this.#ended = undefined;
    const { ended } = this;
    const chases = this.#context.outputs.map(() => "all" as const);
    this.#place = { ...this.#place ?? BEGINNING, chases, at: at > now ? at : undefined };
    this.#state = "playing";
    this.#settle();
    return ended;
  }

  /** Falls silent and keeps the position. Notes that were cut short are not struck again. */
  pause(): void {
    this.#halt();
    if (this.#state !== "playing") return;
    this.#state = "paused";
    // Where the song has no notes, it bends somebody else's, and those go on through the pause.
    this.#rest((port, channel) => this.#context.song.hasNotes(port, channel));
    this.#release();
    this.#settle();
  }

  /** Falls silent and goes back to the start. Like `pause`, it is harmless once closed. */
  stop(): void {
    this.#halt();
    if (this.#state === "closed") return;
    this.#rest();
    this.#finish(BEGINNING);
    this.#settle();
  }

  /**
   * Moves to a position in milliseconds, at most to the end. The instrument is brought to the state
   * that the song has there: at once if playing, and otherwise by the next `play`.
   */
  seek(position: number): void {
    this.#checkOpen("seek");
    const { song, outputs } = this.#context;
    const time = Math.min(checkDuration("seek", "position", position), this.duration);
    this.#halt();
    // A first chase that was cut short has to be made up for.
    const chases = outputs.map((_, port) => this.#place?.chases[port] ?? "changes");
    this.#place = { position: time, index: song.indexAt(time), chases, cuesTold: 0 };
    if (this.#state === "playing") this.#release();
    this.#settle();
  }

  /** Silences the notes of a track or a channel. Its other messages still go out. */
  mute(target: MuteTarget): void {
    this.#checkOpen("mute");
    const { mutes } = this.#context;
    if (mutes.has("mute", target)) return;
    mutes.set(target, true);
    this.#replan((port, instrument) => mutes.silence(target, port, instrument));
  }

  /** Lets a track or a channel be heard again, from its next note. */
  unmute(target: MuteTarget): void {
    this.#checkOpen("unmute");
    const { mutes } = this.#context;
    if (!mutes.has("unmute", target)) return;
    mutes.set(target, false);
    this.#replan();
  }

  /** Whether this very track or channel was muted. */
  isMuted(target: MuteTarget): boolean {
    return this.#context.mutes.has("read a mute", target);
  }

  /** Listens for an event of the song, as it comes up. Gives a function that stops listening. */
  on<Type extends keyof PlayerEvents>(
    type: Type,
    listener: (event: PlayerEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    this.#checkOpen("listen");
    return this.#context.cues.events.on(type, listener, options);
  }

  /** Stops for good. The output stays open; closing an output closes its players too. */
  close(): void {
    this.#halt();
    if (this.#state !== "closed") {
      this.#rest();
      this.#finish(BEGINNING);
      this.#state = "closed";
      this.#context.cues.events.removeAll();
    }
    this.#settle();
    // Only now, so that an output which closes in the middle of the flush still gets the rest.
    for (const stop of this.#stopListening) stop();
  }

  /** The same as {@linkcode Player.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #checkOpen(action: string): void {
    if (this.#state === "closed") throw new Error(`Cannot ${action} as the player is closed`);
  }

  /** Ends the run, takes back what has not left, and keeps the place. Notes go on sounding. */
  #halt(cleared?: Output): void {
    for (let run; (run = this.#run) !== undefined;) {
      const takenBack = cleared ? run.sender.abandon(cleared) : run.sender.takeBack();
      if (this.#run !== run) continue;
      this.#run = undefined;
      run.end?.cancel();
      this.#place = run.cursor.leave(takenBack);
    }
  }

  /** Sends what is in the outbox, and begins a run if the state calls for one. */
  #settle(): void {
    this.#outbox.flush();
    if (this.#state !== "playing" || this.#run !== undefined) return;
    const cursor = this.#cursorFrom(this.#place as Place, []);
    this.#run = { cursor, sender: new SendAhead(this.#context.outputs[0], cursor) };
    this.#run.sender.topUp();
  }

  /** Makes the run follow new settings, with no break in what sounds and none in the timing. */
  #replan(sendFirst?: SendFirst, amend = (place: Place): Place => place): void {
    const run = this.#run;
    if (run === undefined) return;
    const { mutes } = this.#context;
    const takenBack = run.sender.takeBackFuture(({ message, id }) =>
      message !== undefined && isNoteStart(message) && mutes.hides(id)
    );
    if (this.#run !== run) return;
    run.end?.cancel();
    run.cursor = this.#cursorFrom(
      amend(run.cursor.leave(takenBack)),
      run.sender.overdue,
      sendFirst,
    );
    run.sender.continueWith(run.cursor);
  }

  #cursorFrom(from: Place, overdue: readonly SongStep[], sendFirst?: SendFirst): SongCursor {
    const start = { from, speed: this.#speed, loop: this.#loop, overdue, sendFirst };
    return new SongCursor(this.#context, start);
  }

  /** Ends the song at a time, or as soon after it as its last message has left. */
  #awaitEnd(at: number): void {
    const { outputs, clock } = this.#context;
    const run = this.#run!;
    const check = (time: number): number | void => {
      if (!run.sender.isDrained()) return clock.now() - time + DRAIN_POLL_MS;
      this.#halt();
      this.#finish(undefined);
      this.#settle();
    };
    run.end = runnerOf(outputs[0].scheduler).add(at, check, 0, false);
  }

  /** Goes to the state "stopped", once halted. Without a place, the song is complete. */
  #finish(place: Place | undefined): void {
    this.#release();
    this.#context.cues.cancelAll();
    this.#place = place;
    this.#state = "stopped";
    this.#resolveEnded?.(place === undefined);
    this.#resolveEnded = undefined;
  }

  /** Ends this player's notes and lifts the pedals that hold notes, once halted. */
  #release(): void {
    const { song, instruments } = this.#context;
    instruments.forEach((instrument, port) => this.#post(port, release(song, instrument)));
  }

  /** Centres the bends, and lets go of pressure and the soft pedal, once halted. */
  #rest(isWanted: (port: number, channel: number) => boolean = () => true): void {
    this.#context.instruments.forEach((instrument, port) => {
      const messages = instrument.restMessages(false).filter(({ channel }) =>
        isWanted(port, channel)
      );
      this.#post(port, messages.map(plain));
    });
  }

  #post(port: number, actions: readonly Action[]): void {
    for (const { message, id } of actions) {
      this.#context.instruments[port].apply(message, id);
      this.#outbox.add(this.#context.outputs[port], message);
    }
  }

  /** The output has ended the notes, and may have dropped any message or half of a SysEx. */
  #cleared(port: number): void {
    this.#halt(this.#context.outputs[port]);
    if (this.#state === "closed") return;
    const instrument = this.#context.instruments[port];
    instrument.forgetNotes();
    instrument.lastSysex = NO_ID;
    this.#post(port, instrument.restMessages(true).map(plain));
    if (this.#state === "playing") this.stop();
    else this.#settle();
  }

  /** The instrument missed messages, and may have been switched off and on. */
  #reconnected(port: number): void {
    const instrument = this.#context.instruments[port];
    const rest = (): Action[] => instrument.restMessages(true).map(plain);
    if (this.#run === undefined) {
      instrument.lastSysex = NO_ID;
      this.#post(port, rest());
      return this.#settle();
    }
    this.#replan((each) => each === port ? rest() : [], (place) => {
      instrument.lastSysex = NO_ID;
      const { outputs } = this.#context;
      return {
        ...place,
        chases: outputs.map((_, each) => each === port ? "all" : place.chases[each]),
      };
    });
  }
}
