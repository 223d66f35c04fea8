import type { Clock } from "../../clock/clock.ts";
import { isNoteEnd } from "../../message/inspect.ts";
import type { Message } from "../../message/types.ts";
import { Fifo } from "../../schedule/fifo.ts";
import type { Task } from "../../schedule/task.ts";
import { type Chase, chase, isReset, release } from "./chase.ts";
import { type Action, type InstrumentState, NO_ID } from "./instrument_state.ts";
import type { Source, Step } from "../send_ahead.ts";
import type { Mutes } from "./mutes.ts";
import type { LoopRange } from "./types.ts";
import { Playhead } from "./playhead.ts";
import { isSendable, type Song } from "./song.ts";

/** All that is needed to go on playing from somewhere. */
export interface Place {
  /** Milliseconds into the song. */
  readonly position: number;
  /** The next event. Some of those at `position` may have been played already. */
  readonly index: number;
  /** Set if the instrument has to be brought to this place first. */
  readonly chase: Chase | undefined;
}

/** A step, with the place to go on from should it be taken back. */
export interface SongStep extends Step, Place {
  readonly id: number;
  readonly lap: number;
  /** The task that tells listeners of an event that is not sent. */
  cue: Task | undefined;
}

/** What a performance needs of its player. */
export interface Stage {
  readonly song: Song;
  readonly clock: Clock;
  readonly mutes: Mutes;
  /** The instrument as far as messages are known to have left. */
  readonly heard: InstrumentState;
  /** Arranges for listeners to hear of an event at a time. */
  cue(index: number, at: number): Task;
  /** Called once the last step is taken, with the time of the end. */
  endsAt(at: number): void;
}

/** GS and XG instruments drop what comes within this time of a reset. */
const RESET_MS = 50;

/** Plays a song from one place with one set of settings. Any change makes a new performance. */
export class SongCursor implements Source<SongStep> {
  readonly #stage: Stage;
  readonly #head: Playhead;
  /** The instrument once all steps that were taken have left. */
  readonly #planned: InstrumentState;
  /** Steps that go before the next event: a chase, or the release at the end. */
  readonly #queue = new Fifo<SongStep>();
  #index: number;
  #lap = 0;
  #isOver = false;

  /** `at` is the time on the clock of `from`; by default, the moment when all is ready. */
  constructor(stage: Stage, from: Place, speed: number, loop?: LoopRange, at?: number) {
    const { song, heard, clock } = this.#stage = stage;
    this.#head = new Playhead(song, from, speed, loop);
    this.#planned = heard.clone();
    this.#index = from.index;
    const actions = from.chase ? chase(song, heard, song.stateAt(from.index), from.chase) : [];
    const now = clock.now();
    this.#enqueue(actions, now, from.position, from.chase);
    this.#head.anchor = Math.max(at ?? now, this.#planned.readyAt);
  }

  nextAt(): number {
    const queued = this.#queue.at(0);
    if (queued !== undefined) return queued.at;
    return this.#isOver ? Infinity : this.#timeOf(this.#nextPosition());
  }

  take(): SongStep {
    const step = this.#queue.shift() ??
      (this.#index < this.#head.endIndex ? this.#takeEvent() : this.#takeEnd());
    if (this.#isOver && this.#queue.length === 0) this.#stage.endsAt(step.at);
    return step;
  }

  delay(ms: number): void {
    this.#head.anchor += ms;
    if (this.#queue.length > 0) this.#planned.readyAt += ms;
    for (const step of this.#queue.takeAll()) this.#queue.push({ ...step, at: step.at + ms });
  }

  happened({ message, id, at, chase }: SongStep): void {
    if (message === undefined) return;
    this.#stage.heard.apply(message, id);
    if (chase && isReset(message)) this.#stage.heard.readyAt = at + RESET_MS;
  }

  mayOvertake(message: Message): boolean {
    return isNoteEnd(message) || message.type === "timingClock";
  }

  /** The position now. It waits at the next event while the script is too late to feed that. */
  position(): number {
    const position = this.#head.positionAt(this.#stage.clock.now(), this.#lap);
    return this.#head.fold(Math.min(position, this.#nextPosition()), this.#lap);
  }

  /** Where playing stands, and its time on the clock, given the steps that were taken back. */
  leave(takenBack: readonly SongStep[]): { place: Place; at: number } {
    for (const { cue } of takenBack) cue?.cancel();
    const { index, chase, lap, position: next } = takenBack[0] ?? this.#queue.at(0) ??
      this.#step(0, this.#nextPosition());
    const reached = Math.max(0, this.#head.positionAt(this.#stage.clock.now(), lap));
    const position = Math.min(next, reached);
    return { place: { position, index, chase }, at: this.#head.timeOf(position, lap) };
  }

  #nextPosition(): number {
    const { endIndex, end } = this.#head;
    return this.#index < endIndex ? this.#stage.song.score.times[this.#index] : end;
  }

  #timeOf(position: number): number {
    return Math.max(this.#head.timeOf(position, this.#lap), this.#planned.readyAt);
  }

  #step(at: number, position: number, message?: Message, id = NO_ID, chase?: Chase): SongStep {
    if (message !== undefined) this.#planned.apply(message, id);
    const index = this.#index;
    const lap = this.#lap;
    return { at, message, id, position, index, lap, chase, task: undefined, cue: undefined };
  }

  #takeEvent(): SongStep {
    const { score, ids } = this.#stage.song;
    const index = this.#index;
    const message = score.messages[index];
    const position = score.times[index];
    const at = this.#timeOf(position);
    const isSent = isSendable(message) && this.#isAudible(message, ids[index]);
    const step = this.#step(at, position, isSent ? message : undefined, ids[index]);
    if (!isSendable(message)) step.cue = this.#stage.cue(index, at);
    this.#index++;
    return step;
  }

  #isAudible(message: Message, id: number): boolean {
    if (message.type !== "noteOn" && message.type !== "noteOff") return true;
    if (message.type === "noteOn" && message.velocity > 0) return !this.#stage.mutes.hides(id);
    // The end of a note that was never started could cut somebody else's.
    return id === NO_ID || this.#planned.notes.has(id);
  }

  /** Gives a step that marks the end of the lap or song, and queues what happens there. */
  #takeEnd(): SongStep {
    const { song } = this.#stage;
    const { loop, end } = this.#head;
    const at = this.#timeOf(end);
    const mark = this.#step(at, end);
    if (loop === undefined) {
      this.#enqueue(release(song, this.#planned), at, end, undefined);
      // With a mark last, the end is announced only after the release was handed on.
      this.#queue.push(this.#step(at, end));
      this.#isOver = true;
      return mark;
    }
    this.#index = song.indexAt(loop.start);
    this.#lap++;
    const actions = chase(song, this.#planned, song.stateAt(this.#index), "changes");
    this.#enqueue(actions, at, loop.start, "changes");
    return mark;
  }

  #enqueue(actions: readonly Action[], at: number, position: number, how: Chase | undefined): void {
    for (const { message, id } of actions) {
      at = Math.max(at, this.#planned.readyAt);
      this.#queue.push(this.#step(at, position, message, id, how));
      if (isReset(message)) this.#planned.readyAt = at + RESET_MS;
    }
  }
}
