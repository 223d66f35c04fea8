import { checkTime } from "../../message/check.ts";
import type { MidiEvent } from "../../message/types.ts";
import { Emitter, type ListenOptions, PASSIVE } from "../../port/emitter.ts";
import type { Input } from "../../port/ports.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type { Task } from "../../schedule/task.ts";
import { checkPort } from "../check_port.ts";
import { RecentPulses } from "./recent_pulses.ts";
import { Steps } from "./steps.ts";
import { perPulse, PULSES_A_BEAT } from "./tempo_curve.ts";
import { TempoMeter } from "./tempo_meter.ts";
import type { BeatStep, EveryOptions } from "./types.ts";

/** Where a followed song was, and when. */
export interface BeatEvent {
  /** The arrival time of the message, on `clock.now()`. */
  readonly time: number;
  /** Quarter notes from the start of the song. */
  readonly position: number;
}

/** The events of a {@linkcode BeatFollower}. */
export interface BeatFollowerEvents {
  /** The leader starts from position 0, with its next pulse. */
  start: BeatEvent;
  /** The leader goes on from the position, with its next pulse. */
  continue: BeatEvent;
  /** The leader has stopped. */
  stop: BeatEvent;
  /** The leader has sent a song position. */
  seek: BeatEvent;
  /** A pulse while running, 24 to a quarter note. */
  pulse: BeatEvent;
  /** A pulse on a whole quarter note. */
  beat: BeatEvent;
}

/** Twice the time between pulses at 10 beats a minute. */
const LONGEST_INTERVAL_MS = 500;
/** The tempo until two pulses have come. */
const ASSUMED_BPM = 120;
const ROUNDING_MS = 1e-6;
const PULSES_A_SIXTEENTH = PULSES_A_BEAT / 4;

/**
 * Follows the beat clock on an input: whether it runs, where it is, and how fast it goes.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { BeatClock, BeatFollower, openLoopback, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * using follower = new BeatFollower(await midi.createInput("sync"));
 * using leader = new BeatClock(await midi.openOutput("sync"), { bpm: 125 });
 *
 * leader.start();
 * await clock.advance(970);
 * assertEquals([follower.isRunning, follower.position, follower.bpm], [true, 2, 125]);
 * ```
 */
export class BeatFollower implements Disposable {
  readonly #events: Emitter<BeatFollowerEvents>;
  readonly #meter = new TempoMeter();
  readonly #recent = new RecentPulses();
  readonly #steps: Steps;
  readonly #stopListening: (() => void)[];
  #isRunning = false;
  #isClosed = false;
  /** The position in pulses, and that of the next pulse. After a start the two are the same. */
  #pulses = 0;
  #nextPulse = 0;
  #lastPulseTime: number | undefined;
  /** Whether the time since the last pulse says something about the tempo. */
  #isUnbroken = false;

  /** Begins to listen. It counts as stopped until the leader starts or continues. */
  constructor(input: Input) {
    checkPort("follow a beat clock", "input", input);
    const types = ["start", "continue", "stop", "seek", "pulse", "beat"] as const;
    const runner = runnerOf(input.scheduler);
    this.#events = new Emitter(types, runner.report);
    this.#steps = new Steps({
      position: () => this.position,
      timeAt: (position) => this.timeAt(position),
      isInReach: (time, lookahead) => this.#isInReach(time, lookahead),
    }, runner);
    this.#stopListening = [
      input.on("message", (event) => this.#receive(event)),
      input.on("disconnect", ({ time }) => this.#stop(time), PASSIVE),
      input.on("close", ({ time }) => {
        this.#stop(time);
        this.close();
      }),
    ];
  }

  /** Whether the leader has started or continued, and not stopped since. */
  get isRunning(): boolean {
    return this.#isRunning;
  }

  /** Quarter notes from the start: of the last pulse while running, and otherwise of the next. */
  get position(): number {
    return this.#pulses / PULSES_A_BEAT;
  }

  /** Quarter notes a minute, from the seventh pulse on. When pulses cease, it keeps its value. */
  get bpm(): number | undefined {
    return this.#meter.period && perPulse(this.#meter.period);
  }

  /** When the last pulse arrived, running or not. It tells whether the leader is still there. */
  get lastPulseTime(): number | undefined {
    return this.#lastPulseTime;
  }

  /**
   * The time on `clock.now()` of a position in quarter notes, if the tempo holds. It gives nothing
   * while stopped, and until the first pulse after a start, continue or seek.
   */
  timeAt(position: number): number | undefined {
    checkTime("find the time of a position", "position", position);
    if (!this.#isRunning || this.#pulses === this.#nextPulse) return undefined;
    return this.#lastPulseTime! + (position * PULSES_A_BEAT - this.#pulses) * this.#period();
  }

  /**
   * Calls `run` for a step every so many quarter notes while the beat runs, a little ahead of the
   * step's time, until the task is cancelled.
   */
  every(beats: number, run: (step: BeatStep) => unknown, options: EveryOptions = {}): Task {
    this.#checkOpen("repeat a step");
    return this.#steps.add(beats, run, options);
  }

  /** Listens for an event. Gives a function that stops listening. */
  on<Type extends keyof BeatFollowerEvents>(
    type: Type,
    listener: (event: BeatFollowerEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    this.#checkOpen("listen");
    return this.#events.on(type, listener, options);
  }

  /** Stops following. The input stays open; closing the input closes its followers too. */
  close(): void {
    this.#isClosed = true;
    this.#isRunning = false;
    this.#steps.close();
    for (const stop of this.#stopListening) stop();
    this.#events.removeAll();
  }

  /** The same as {@linkcode BeatFollower.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #checkOpen(action: string): void {
    if (this.#isClosed) throw new Error(`Cannot ${action} as the beat follower is closed`);
  }

  #period(): number {
    return this.#recent.nextInterval(this.#meter.period) ?? perPulse(ASSUMED_BPM);
  }

  /** Steps wait when pulses cease, and do not run ahead of the pulses on a tempo that is a guess. */
  #isInReach(time: number, lookahead: number): boolean {
    const isKnown = this.#recent.nextInterval(this.#meter.period) !== undefined;
    // Until the second pulse after a break, the tempo is that from before it.
    const ahead = this.#recent.isEmpty ? 0 : lookahead;
    const reach = isKnown ? ahead + this.#period() - ROUNDING_MS : ROUNDING_MS;
    return time - this.#lastPulseTime! < reach;
  }

  #receive({ message, time }: MidiEvent): void {
    switch (message.type) {
      case "timingClock":
        return this.#pulse(time);
      case "songStart":
        this.#nextPulse = 0;
        return this.#move("start", time);
      case "songContinue":
        return this.#isRunning ? undefined : this.#move("continue", time);
      case "songStop":
        return this.#stop(time);
      case "songPosition":
        this.#nextPulse = message.position * PULSES_A_SIXTEENTH;
        return this.#move("seek", time);
    }
  }

  #stop(time: number): void {
    if (this.#isRunning) this.#move("stop", time);
  }

  #move(type: "start" | "continue" | "stop" | "seek", time: number): void {
    if (type !== "seek") this.#isRunning = type !== "stop";
    // Leaders pause or shift their pulses here.
    this.#isUnbroken = false;
    this.#pulses = this.#nextPulse;
    if (type === "start" || type === "seek") this.#steps.jump(this.position);
    else if (type === "continue") this.#steps.resume(this.position);
    else this.#steps.update();
    this.#events.emit(type, { time, position: this.position });
  }

  #pulse(time: number): void {
    const interval = time - (this.#lastPulseTime ?? -Infinity);
    if (interval > LONGEST_INTERVAL_MS) this.#meter.restart();
    if (interval <= LONGEST_INTERVAL_MS && this.#isUnbroken) {
      this.#meter.add(interval);
      this.#recent.add(interval);
    } else {
      // After a break the leader may play another song, at another tempo.
      this.#recent.clear();
    }
    this.#lastPulseTime = time;
    this.#isUnbroken = true;
    if (!this.#isRunning) return;
    this.#pulses = this.#nextPulse++;
    const event = { time, position: this.position };
    this.#steps.runDue();
    this.#events.emit("pulse", event);
    if (Number.isInteger(event.position)) this.#events.emit("beat", event);
  }
}
