import type { Output } from "../../port/ports.ts";
import type { Task } from "../../schedule/task.ts";
import { release } from "./chase.ts";
import { type Action, InstrumentState } from "./instrument_state.ts";
import { SendAhead, sendNow } from "../send_ahead.ts";
import { Mutes } from "./mutes.ts";
import { type Place, SongCursor, type SongStep } from "./song_cursor.ts";
import type { LoopRange } from "./types.ts";
import type { Song } from "./song.ts";

/** What a deck tells its player. Both calls come as function tasks of the scheduler. */
export interface DeckListener {
  /** An event that is not sent has come up. */
  cue(index: number): void;
  /** The song is over, and its last message has left. */
  end(): void;
}

/** How often to look whether an output that is behind has caught up with the end. */
const DRAIN_POLL_MS = 5;

/** The mechanics of a player: starts and halts performances, and knows what the instrument got. */
export class Deck {
  readonly mutes: Mutes;
  readonly heard: InstrumentState = new InstrumentState();
  readonly #song: Song;
  readonly #output: Output;
  readonly #listener: DeckListener;
  #running: { performance: SongCursor; feed: SendAhead<SongStep> } | undefined;
  #endTask: Task | undefined;

  constructor(song: Song, output: Output, listener: DeckListener) {
    this.mutes = new Mutes(song);
    this.#song = song;
    this.#output = output;
    this.#listener = listener;
  }

  /** The position while running. */
  get position(): number | undefined {
    return this.#running?.performance.position();
  }

  run(from: Place, speed: number, loop: LoopRange | undefined, at?: number): void {
    const { scheduler } = this.#output;
    const stage = {
      song: this.#song,
      clock: scheduler.clock,
      mutes: this.mutes,
      heard: this.heard,
      cue: (index: number, at: number) =>
        scheduler.insert({ at, run: () => this.#listener.cue(index) }),
      endsAt: (at: number) => {
        const run = (time: number): number | void =>
          feed.isDrained() ? this.#listener.end() : scheduler.clock.now() - time + DRAIN_POLL_MS;
        this.#endTask = scheduler.insert({ at, run });
      },
    };
    const performance: SongCursor = new SongCursor(stage, from, speed, loop, at);
    const feed: SendAhead<SongStep> = new SendAhead(this.#output, performance);
    this.#running = { performance, feed };
    feed.topUp();
  }

  /** Takes back what was fed ahead; notes go on sounding. Gives nothing if it was not running. */
  halt(wasCleared = false): { place: Place; at: number } | undefined {
    if (this.#running === undefined) return undefined;
    const { performance, feed } = this.#running;
    this.#running = undefined;
    this.#endTask?.cancel();
    return performance.leave(wasCleared ? feed.abandon() : feed.takeBack());
  }

  /** Ends the notes and lifts the pedals of this deck, which must be halted. */
  release(): void {
    this.send(release(this.#song, this.heard));
  }

  /** Sends at once, while halted. */
  send(actions: readonly Action[]): void {
    for (const { message, id } of actions) this.heard.apply(message, id);
    sendNow(this.#output, actions.map(({ message }) => message));
  }
}
