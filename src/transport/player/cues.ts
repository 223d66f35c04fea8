import { isMetaMessage } from "../../file/meta.ts";
import type { Score } from "../../file/score.ts";
import { Emitter } from "../../port/emitter.ts";
import type { Runner } from "../../schedule/runner.ts";
import type { Task } from "../../schedule/task.ts";
import type { PlayerEvents } from "./types.ts";

/** Tells a player's listeners of the events that are not sent, such as lyrics and markers. */
export class Cues {
  readonly events: Emitter<PlayerEvents>;
  readonly #score: Score;
  readonly #runner: Runner;
  readonly #untold = new Set<Task>();
  /** Set while an event is told, until `cancelAll` is called. */
  #isTelling = false;

  constructor(score: Score, runner: Runner) {
    this.events = new Emitter(["lyric", "marker", "meta", "skip"], runner.report);
    this.#score = score;
    this.#runner = runner;
  }

  /** Tells of an event at a time. Cancelling gives false from the moment that it is told. */
  schedule(index: number, at: number): Task {
    const cue: Task = { cancel: () => this.#untold.delete(cue) && call.cancel() };
    const tell = (): void => {
      this.#untold.delete(cue);
      this.#tell(index);
    };
    const call = this.#runner.add(at, tell, 0, false);
    this.#untold.add(cue);
    return cue;
  }

  /** Also cancels the events that are due, but have had to wait. */
  cancelAll(): void {
    for (const cue of this.#untold) cue.cancel();
    this.#isTelling = false;
  }

  #tell(index: number): void {
    const { times, ticks, tracks, messages } = this.#score;
    const place = { time: times[index], tick: ticks[index], track: tracks[index] };
    const message = messages[index];
    this.#isTelling = true;
    if (message.type === "sysexStart" || message.type === "sysexEscape") {
      this.events.emit("skip", { ...place, message });
    } else if (isMetaMessage(message)) {
      if (message.type === "lyric" || message.type === "marker") {
        this.events.emit(message.type, { ...place, message });
      }
      if (this.#isTelling) this.events.emit("meta", { ...place, message });
    }
    this.#isTelling = false;
  }
}
