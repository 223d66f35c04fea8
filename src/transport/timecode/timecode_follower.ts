import type { FrameRate } from "../../file/meta_types.ts";
import { badNumber, checkKnownOptions } from "../../message/check.ts";
import type { MidiEvent, QuarterFrame } from "../../message/types.ts";
import { Emitter, type ListenOptions, PASSIVE } from "../../port/emitter.ts";
import type { Input } from "../../port/ports.ts";
import type { Runner } from "../../schedule/runner.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type { Task } from "../../schedule/task.ts";
import { checkPort } from "../check_port.ts";
import { readFullFrame } from "./messages.ts";
import { QuarterFrameTracker } from "./quarter_frame_tracker.ts";
import {
  framesInDay,
  framesToMs,
  type Timecode,
  timecodeFromMs,
  timecodeToFrames,
} from "./timecode.ts";

/** Where a followed time code was, and when. */
export interface TimecodeEvent {
  /** The arrival time of the message, or the end of the timeout, on `clock.now()`. */
  readonly time: number;
  /** Milliseconds from 00:00:00:00. */
  readonly position: number;
  /** The label of the frame at the position. */
  readonly timecode: Timecode;
}

/** The events of a {@linkcode TimecodeFollower}. */
export interface TimecodeFollowerEvents {
  /** The leader runs, and its position is known. */
  start: TimecodeEvent;
  /** The quarter frames have ceased, or a full frame has moved the leader elsewhere. */
  stop: TimecodeEvent;
  /** The leader has sent a full frame, or has jumped while running. */
  seek: TimecodeEvent;
  /** The leader has turned round; `isReversed` tells which way it now runs. */
  direction: TimecodeEvent;
  /** The leader passes the start of a frame. */
  frame: TimecodeEvent;
}

/** The settings of a {@linkcode TimecodeFollower}. */
export interface TimecodeFollowerOptions {
  /** Milliseconds without a quarter frame that count as a stop, 20 to 60,000. Default 150. */
  readonly timeout?: number;
}

/** After a script was blocked, the quarter frames that came meanwhile get this long to be read. */
const CATCH_UP_MS = 20;

/**
 * Follows the MIDI time code on an input: whether it runs, which way, and where it is.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { openLoopback, TimecodeClock, TimecodeFollower, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * using follower = new TimecodeFollower(await midi.createInput("sync"));
 * using leader = new TimecodeClock(await midi.openOutput("sync"));
 *
 * leader.start();
 * await clock.advance(1234);
 * assertEquals([follower.isRunning, follower.position], [true, 1234]);
 * ```
 */
export class TimecodeFollower implements Disposable {
  readonly #events: Emitter<TimecodeFollowerEvents>;
  readonly #tracker = new QuarterFrameTracker();
  readonly #runner: Runner;
  readonly #timeout: number;
  readonly #stopListening: (() => void)[];
  #lastArrival = -Infinity;
  #silenceCheck: Task | undefined;
  #isClosed = false;

  /** Begins to listen. It counts as stopped until it has locked. */
  constructor(input: Input, options: TimecodeFollowerOptions = {}) {
    const action = "follow time code";
    checkPort(action, "input", input);
    checkKnownOptions(action, options, ["timeout"]);
    const { timeout = 150 } = options;
    if (typeof timeout !== "number" || !(timeout >= 20 && timeout <= 60_000)) {
      throw badNumber(action, "timeout", "20 to 60000 milliseconds", timeout);
    }
    this.#timeout = timeout;
    this.#runner = runnerOf(input.scheduler);
    const types = ["start", "stop", "seek", "direction", "frame"] as const;
    this.#events = new Emitter(types, this.#runner.report);
    this.#stopListening = [
      input.on("quarterFrame", (event) => this.#takeQuarterFrame(event)),
      input.on("sysex", (event) => this.#takeSysex(event)),
      input.on("disconnect", ({ time }) => {
        this.#stop(time);
        this.#tracker.forgetFullFrame();
      }, PASSIVE),
      input.on("close", ({ time }) => {
        this.#stop(time);
        this.close();
      }),
    ];
  }

  /** Whether it has locked to quarter frames, and they still come. */
  get isRunning(): boolean {
    return this.#tracker.isRunning;
  }

  /** Whether the leader runs backwards. */
  get isReversed(): boolean {
    return this.#tracker.isRunning && this.#tracker.direction === -1;
  }

  /** Milliseconds from 00:00:00:00, now. It is 0 until a time code has come. */
  get position(): number {
    return this.#positionAt(this.#runner.timers.clock.now());
  }

  /** The label of the frame at the position, once a time code has come. */
  get timecode(): Timecode | undefined {
    const { rate } = this.#tracker;
    return rate && timecodeFromMs(this.position, rate);
  }

  /** Listens for an event. Gives a function that stops listening. */
  on<Type extends keyof TimecodeFollowerEvents>(
    type: Type,
    listener: (event: TimecodeFollowerEvents[Type]) => unknown,
    options?: ListenOptions,
  ): () => void {
    if (this.#isClosed) throw new Error("Cannot listen as the time code follower is closed");
    return this.#events.on(type, listener, options);
  }

  /** Stops following. The input stays open; closing the input closes its followers too. */
  close(): void {
    this.#isClosed = true;
    for (const stop of this.#stopListening) stop();
    this.#events.removeAll();
    this.#stop(this.#lastArrival);
  }

  /** The same as {@linkcode TimecodeFollower.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** It runs on from the last quarter frame, but never past where the next one belongs. */
  #positionAt(time: number): number {
    const { rate, quarter, direction, isRunning } = this.#tracker;
    if (rate === undefined) return 0;
    const position = framesToMs(quarter / 4, rate);
    if (!isRunning) return position;
    const since = Math.min(Math.max(0, time - this.#lastArrival), framesToMs(1 / 4, rate));
    const day = framesToMs(framesInDay(rate), rate);
    const moved = position + direction * since;
    return moved < 0 ? moved + day : moved % day;
  }

  #takeQuarterFrame({ message, time }: MidiEvent<QuarterFrame>): void {
    this.#noticeSilence(time);
    if (this.#isClosed) return;
    const tracker = this.#tracker;
    const before = tracker.quarter;
    const finding = tracker.take(message);
    this.#lastArrival = time;
    if (!tracker.isRunning) return;
    if (this.#silenceCheck === undefined) this.#watchForSilence();
    if (finding !== undefined) this.#emit(finding, time);
    else this.#emitLostFrames(before, time);
    const hasMoved = finding !== undefined || tracker.quarter !== before;
    if (hasMoved && tracker.quarter % 4 === 0) this.#emit("frame", time);
  }

  /** A frame whose first quarter frame was lost is told late, so that its cue is not missed. */
  #emitLostFrames(before: number, time: number): void {
    const { quarter, direction } = this.#tracker;
    const rate = this.#tracker.rate as FrameRate;
    const day = 4 * framesInDay(rate);
    for (let back = -direction * this.#tracker.distanceTo(before) - 1; back > 0; back--) {
      const lost = (quarter - direction * back + day) % day;
      if (lost % 4 === 0) this.#emit("frame", time, framesToMs(lost / 4, rate));
    }
  }

  #takeSysex({ message, time }: MidiEvent): void {
    const timecode = readFullFrame(message);
    if (timecode === undefined) return;
    this.#noticeSilence(time);
    const tracker = this.#tracker;
    // Some leaders repeat their position in full frames while they run.
    const isRepeat = tracker.isRunning && timecode.framesPerSecond === tracker.rate &&
      Math.abs(tracker.distanceTo(4 * timecodeToFrames(timecode))) <= 4;
    if (!isRepeat) this.#stop(time);
    if (this.#isClosed) return;
    tracker.locate(timecode);
    if (!isRepeat) this.#emit("seek", time);
  }

  /** Arrival times decide, so a script that was blocked hears of the same stops. */
  #noticeSilence(time: number): void {
    const deadline = this.#lastArrival + this.#timeout;
    if (time >= deadline) this.#stop(deadline);
  }

  /** Looks twice, since a blocked script runs its timers before it reads what has arrived. */
  #watchForSilence(isSecondLook = false): void {
    const arrival = this.#lastArrival;
    const deadline = arrival + this.#timeout;
    const at = isSecondLook
      ? Math.max(deadline, this.#runner.timers.clock.now() + CATCH_UP_MS)
      : deadline - CATCH_UP_MS;
    const look = (): void => {
      if (this.#lastArrival !== arrival) this.#watchForSilence();
      else if (isSecondLook) this.#stop(deadline);
      else this.#watchForSilence(true);
    };
    this.#silenceCheck = this.#runner.add(at, look, 0, true);
  }

  #stop(time: number): void {
    const wasRunning = this.#tracker.isRunning;
    this.#tracker.stop();
    this.#silenceCheck?.cancel();
    this.#silenceCheck = undefined;
    if (wasRunning) this.#emit("stop", time);
  }

  #emit(type: keyof TimecodeFollowerEvents, time: number, position = this.#positionAt(time)): void {
    const { rate } = this.#tracker;
    if (rate === undefined || !this.#events.has(type)) return;
    this.#events.emit(type, { time, position, timecode: timecodeFromMs(position, rate) });
  }
}
