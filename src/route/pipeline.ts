import { type Wire, wireLength } from "../message/packed.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { MAX_BEHIND, type RouteQueue } from "./backlog_limit.ts";
import { DelayLine, MAX_DELAYED } from "./delay_line.ts";
import { FeedbackGuard } from "./feedback_guard.ts";
import type { Rules } from "./options.ts";
import { RouteOutput } from "./route_output.ts";
import { LETS_GO, LETTING_GO, NO_MESSAGE, type Pass } from "./source.ts";
import { Transformer } from "./transformer.ts";

/** A trouble that goes on is told again after this long. */
const REPORT_EVERY_MS = 5000;

/** What a {@link RoutePipeline} runs on. */
export interface PipelineSetup {
  readonly timers: TimerQueue;
  readonly queue: RouteQueue;
  readonly maxSysexBytes: number;
  /** Hands a message to the script's `map`. Each call is answered by one of `endMapped`. */
  readonly toMap: Pass;
  /** Takes the end of a sentence that begins with the route's name. */
  readonly report: (text: string) => void;
}

/**
 * All that a route does to messages, on the thread of its output's queue: it applies the rules,
 * asks the map, delays, and sends. The feedback guard stands on both sides of the delay.
 */
export class RoutePipeline {
  readonly #setup: PipelineSetup;
  readonly #transformer: Transformer;
  readonly #guard: FeedbackGuard;
  readonly #delay: DelayLine;
  readonly #output: RouteOutput;
  readonly #reportedAt = new Map<string, number>();
  /** The messages that the map has yet to answer, and how many of those are no longer wanted. */
  #atMap = 0;
  #unwanted = 0;
  #isClosed = false;

  constructor(rules: Rules, setup: PipelineSetup) {
    const { timers } = this.#setup = setup;
    this.#output = new RouteOutput(
      timers,
      setup.queue,
      () =>
        this.#report(
          `is dropping messages as its output is too slow: ${MAX_BEHIND} messages or 4 MiB wait`,
        ),
    );
    this.#guard = new FeedbackGuard(
      timers,
      (wire, source) => this.#output.send(wire, source),
      () => {
        this.release();
        this.#report(
          "has dropped messages that went round a feedback loop: its output reaches its input",
        );
      },
    );
    this.#delay = new DelayLine(
      timers,
      this.#guard.send,
      () => this.#report(`is sending early as its delay holds ${MAX_DELAYED} messages or 4 MiB`),
    );
    this.#transformer = new Transformer(rules, this.#afterRules);
  }

  update(rules: Rules): void {
    this.#transformer.rules = rules;
  }

  feed(wire: Wire, time: number): void {
    if (!this.#isClosed) this.#transformer.feed(wire, time);
  }

  /** Takes one message that the map has given. */
  addMapped(wire: Wire, source: number, time: number): void {
    if (this.#unwanted === 0) {
      this.#send(wire, source & LETS_GO ? source ^ LETS_GO | LETTING_GO : source, time);
    }
  }

  /** The map has given all that it has for one message. */
  endMapped(source: number, time: number): void {
    this.#atMap--;
    if (this.#unwanted > 0) this.#unwanted--;
    else if (source & LETS_GO) this.#send(NO_MESSAGE, source, time);
  }

  /** Drops what has not been sent, and ends what sounds. */
  release(): void {
    this.#unwanted = this.#atMap;
    this.#transformer.forget();
    this.#guard.clear();
    this.#delay.clear();
    this.#output.releaseAll();
  }

  close(): void {
    this.#isClosed = true;
    this.#output.close();
    this.release();
  }

  readonly #afterRules: Pass = (wire, source, time) => {
    if (this.#isClosed) return;
    // After a map is removed, nothing may pass the messages that are still with it.
    if (!this.#transformer.rules.map && this.#atMap === 0) return this.#send(wire, source, time);
    this.#atMap++;
    this.#setup.toMap(wire, source, time);
  };

  #send(wire: Wire, source: number, time: number): void {
    if (this.#isClosed) return;
    const { maxSysexBytes } = this.#setup;
    if (wireLength(wire) > maxSysexBytes) {
      return this.#report(`has dropped a SysEx as its output takes at most ${maxSysexBytes} bytes`);
    }
    if (wire !== NO_MESSAGE && !this.#guard.admit(wire, time)) return;
    this.#delay.feed(wire, source, time + this.#transformer.rules.delay);
  }

  #report(text: string): void {
    const now = this.#setup.timers.clock.now();
    if (now < (this.#reportedAt.get(text) ?? -Infinity) + REPORT_EVERY_MS) return;
    this.#reportedAt.set(text, now);
    this.#setup.report(text);
  }
}
