import type { Clock } from "../../clock/clock.ts";
import type { Message } from "../../message/types.ts";
import type { Output } from "../../port/ports.ts";
import { Fifo } from "../../schedule/fifo.ts";
import type { Task } from "../../schedule/task.ts";
import type { Source, Step } from "../send_ahead.ts";
import { type Chase, chase, release } from "./chase.ts";
import type { Cues } from "./cues.ts";
import { type Action, type InstrumentState, isReset, NO_ID } from "./instrument_state.ts";
import type { Mutes } from "./mutes.ts";
import { Playhead } from "./playhead.ts";
import { isSendable, type Song } from "./song.ts";
import type { LoopRange } from "./types.ts";

/** All that is needed to go on playing from somewhere. */
export interface Place {
  /** Milliseconds into the song. */
  readonly position: number;
  /** The next event. Some of those at `position` may have been played already. */
  readonly index: number;
  /** Set for each port whose instrument has to be brought to this place first. */
  readonly chases: readonly (Chase | undefined)[];
  /** How many of the next cues were told already, as listeners do not wait for a slow output. */
  readonly cuesTold: number;
  /** The time on the clock of `position`; by default, as soon as possible. */
  readonly at?: number;
}

/** A step, with what is needed to go on from it should it be taken back. */
export interface SongStep extends Step {
  readonly port: number;
  readonly id: number;
  readonly position: number;
  readonly index: number;
  readonly lap: number;
  /** Set if the message is part of a chase. */
  readonly chase: Chase | undefined;
  /** The task that tells listeners of an event that is not sent. */
  cue: Task | undefined;
}

/** The parts of a player that its cursors use. */
export interface CursorContext {
  readonly song: Song;
  readonly clock: Clock;
  readonly outputs: readonly Output[];
  readonly mutes: Mutes;
  readonly cues: Cues;
  /** Each port's instrument, as far as messages are known to have left. */
  readonly instruments: readonly InstrumentState[];
  /** Called once the last step is taken, with the time of the end. */
  endsAt(at: number): void;
}

/** Gives the messages for a port that go before all else. */
export type SendFirst = (port: number, instrument: InstrumentState) => readonly Action[];

/** Where and how a cursor begins. */
export interface CursorStart {
  readonly from: Place;
  readonly speed: number;
  readonly loop: LoopRange | undefined;
  /** Steps of the last cursor that still wait in an output. */
  readonly overdue: readonly SongStep[];
  readonly sendFirst?: SendFirst;
}

/** GS and XG instruments drop what comes within this time of a reset. */
const RESET_MS = 50;
const TOLD_CUE: Task = { cancel: () => false };

function applyStep(instruments: readonly InstrumentState[], step: SongStep): void {
  const { message, port, id, at, chase } = step;
  if (message === undefined) return;
  instruments[port].apply(message, id);
  if (chase && isReset(message)) instruments[port].readyAt = at + RESET_MS;
}

/** Turns a song into timed steps, from one place with one set of settings. */
export class SongCursor implements Source<SongStep> {
  readonly #context: CursorContext;
  readonly #playhead: Playhead;
  /** Each port's instrument once all steps that were taken have left. */
  readonly #planned: readonly InstrumentState[];
  /** Steps that go before the next event: a chase, or the release at the end. */
  readonly #queue = new Fifo<SongStep>();
  /** When all instruments listen again after a reset. */
  #readyAt = -Infinity;
  #index: number;
  #cuesTold: number;
  #lap = 0;
  #isOver = false;
  /** Whether this lap has yet to pass the end of the song, in a loop that is longer. */
  #mustRelease: boolean;

  constructor(context: CursorContext, { from, speed, loop, overdue, sendFirst }: CursorStart) {
    const { song, instruments, clock } = this.#context = context;
    this.#playhead = new Playhead(song, from, speed, loop);
    this.#planned = instruments.map((instrument) => instrument.clone());
    for (const step of overdue) applyStep(this.#planned, step);
    this.#index = from.index;
    this.#cuesTold = from.cuesTold;
    this.#mustRelease = this.#playhead.end > song.duration && from.position <= song.duration;
    // A chase can take a while to work out, so the time is read after it.
    const actions = this.#planned.map((planned, port) => {
      const first = sendFirst?.(port, planned) ?? [];
      for (const { message, id } of first) planned.apply(message, id);
      return [...first, ...this.#chase(port, from.chases[port])];
    });
    const now = clock.now();
    this.#enqueue(actions, now, from.position, from.chases);
    this.#playhead.anchor = Math.max(from.at ?? now, this.#readyAt);
  }

  nextAt(): number {
    const queued = this.#queue.at(0);
    if (queued !== undefined) return queued.at;
    return this.#isOver ? Infinity : this.#timeOf(this.#nextPosition());
  }

  take(): SongStep {
    const step = this.#queue.shift() ??
      (this.#index < this.#playhead.endIndex ? this.#takeEvent() : this.#takeEnd());
    if (this.#isOver && this.#queue.length === 0) this.#context.endsAt(step.at);
    return step;
  }

  delay(ms: number): void {
    this.#playhead.anchor += ms;
    if (this.#queue.length > 0) this.#readyAt += ms;
    for (const step of this.#queue.takeAll()) this.#queue.push({ ...step, at: step.at + ms });
  }

  happened(step: SongStep): void {
    applyStep(this.#context.instruments, step);
  }

  /** The position now. It waits at the next event while the script is too late to send that. */
  position(): number {
    const position = this.#playhead.positionAt(this.#context.clock.now(), this.#lap);
    return this.#playhead.fold(Math.min(position, this.#nextPosition()), this.#lap);
  }

  /** Where playing stands, given the steps that were taken back. It cancels their cues. */
  leave(takenBack: readonly SongStep[]): Place {
    const now = this.#context.clock.now();
    const pending = [...takenBack, ...this.#queue.takeAll()];
    const next = pending[0] ?? this.#mark(Infinity, this.#nextPosition());
    const chases: (Chase | undefined)[] = [];
    let cuesTold = this.#cuesTold;
    for (const { cue, chase, port, lap } of pending) {
      if (cue?.cancel() === false) cuesTold++;
      if (chase === "all" || lap === next.lap) chases[port] = chase ?? chases[port];
    }
    // An overdue step may be from an earlier cursor, whose laps were counted differently.
    const reached = next.at <= now ? Infinity : this.#playhead.positionAt(now, next.lap);
    const position = Math.min(next.position, Math.max(0, reached));
    const at = this.#playhead.timeOf(position, next.lap);
    return { position, index: next.index, chases, cuesTold, at };
  }

  #nextPosition(): number {
    const { endIndex, end } = this.#playhead;
    const { song } = this.#context;
    if (this.#index < endIndex) return song.score.times[this.#index];
    return this.#mustRelease ? song.duration : end;
  }

  #timeOf(position: number): number {
    return Math.max(this.#playhead.timeOf(position, this.#lap), this.#readyAt);
  }

  #mark(at: number, position: number): SongStep {
    return this.#step(at, position, 0, undefined, NO_ID, undefined);
  }

  #step(
    at: number,
    position: number,
    port: number,
    message: Message | undefined,
    id: number,
    chase: Chase | undefined,
  ): SongStep {
    const step: SongStep = {
      at,
      message,
      output: this.#context.outputs[port],
      task: undefined,
      port,
      id,
      position,
      index: this.#index,
      lap: this.#lap,
      chase,
      cue: undefined,
    };
    applyStep(this.#planned, step);
    return step;
  }

  #takeEvent(): SongStep {
    const { song, cues } = this.#context;
    const index = this.#index;
    const message = song.score.messages[index];
    const position = song.score.times[index];
    const id = song.ids[index];
    const port = song.portOf(index);
    const at = this.#timeOf(position);
    const isSent = isSendable(message) && this.#isAudible(message, id, port);
    const step = this.#step(at, position, port, isSent ? message : undefined, id, undefined);
    if (!isSendable(message)) {
      step.cue = this.#cuesTold > 0 ? TOLD_CUE : cues.schedule(index, at);
      if (this.#cuesTold > 0) this.#cuesTold--;
    }
    this.#index++;
    return step;
  }

  #isAudible(message: Message, id: number, port: number): boolean {
    if (message.type !== "noteOn" && message.type !== "noteOff") return true;
    if (message.type === "noteOn" && message.velocity > 0) return !this.#context.mutes.hides(id);
    // The end of a note that was never started could cut somebody else's. But if this player has
    // another note on the key, the end silences that, as it does in straight play.
    return id === NO_ID || this.#planned[port].hasNoteOnKey(message);
  }

  /** Gives a step that marks the end of the lap or song, and queues what happens there. */
  #takeEnd(): SongStep {
    const { song } = this.#context;
    const { loop } = this.#playhead;
    const end = this.#nextPosition();
    const at = this.#timeOf(end);
    const mark = this.#mark(at, end);
    if (loop === undefined || this.#mustRelease) {
      this.#enqueue(this.#planned.map((planned) => release(song, planned)), at, end, []);
      // With a mark last, the end is announced only after the release was sent.
      this.#queue.push(this.#mark(at, end));
      this.#isOver = loop === undefined;
      this.#mustRelease = false;
      return mark;
    }
    this.#index = song.indexAt(loop.start);
    this.#lap++;
    this.#mustRelease = loop.end > song.duration;
    const chases = this.#planned.map((): Chase => "changes");
    this.#enqueue(chases.map((how, port) => this.#chase(port, how)), at, loop.start, chases);
    return mark;
  }

  #chase(port: number, how: Chase | undefined): Action[] {
    if (how === undefined) return [];
    const { song } = this.#context;
    return chase(song, port, this.#planned[port], song.stateAt(this.#index)[port], how);
  }

  /** Queues the actions of each port. A reset holds up only the actions of its own port. */
  #enqueue(actions: Action[][], at: number, position: number, chases: Place["chases"]): void {
    const steps = this.#planned.flatMap((planned, port) =>
      actions[port].map(({ message, id }) =>
        this.#step(Math.max(at, planned.readyAt), position, port, message, id, chases[port])
      )
    );
    for (const step of steps.sort((a, b) => a.at - b.at)) this.#queue.push(step);
    this.#readyAt = Math.max(this.#readyAt, ...this.#planned.map(({ readyAt }) => readyAt));
  }
}
