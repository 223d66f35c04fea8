import { frameRateCode } from "../../file/meta.ts";
import type { FrameRate } from "../../file/meta_types.ts";
import { checkDuration, checkKnownOptions } from "../../message/check.ts";
import type { QuarterFrame } from "../../message/types.ts";
import type { Output } from "../../port/ports.ts";
import { dueTime } from "../../schedule/job.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import { checkPort } from "../check_port.ts";
import { SendAhead, type Source, type Step } from "../send_ahead.ts";
import type { StartOptions } from "../start_options.ts";
import { fullFrame, quarterFrames } from "./messages.ts";
import {
  checkTimecode,
  framesInDay,
  framesToMs,
  parseTimecode,
  type Timecode,
  timecodeFromFrames,
  timecodeFromMs,
  timecodeToFrames,
} from "./timecode.ts";

/** The settings of a {@linkcode TimecodeClock}. */
export interface TimecodeClockOptions {
  /** 24, 25, 30, or 29.97 for drop-frame. The default is 25. */
  readonly framesPerSecond?: FrameRate;
}

/**
 * Sends MIDI time code: quarter frames while it runs, and a full frame when it starts or seeks.
 * They are handed to the output a second ahead, so a busy script does not move them.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { formatTimecode, openLoopback, TimecodeClock, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * await midi.createInput("video");
 *
 * using leader = new TimecodeClock(await midi.openOutput("video"), { framesPerSecond: 25 });
 * leader.seek("01:00:00:00");
 * leader.continue();
 * await clock.advance(1200);
 * assertEquals(formatTimecode(leader.timecode), "01:00:01:05");
 * ```
 */
export class TimecodeClock implements Disposable {
  readonly #output: Output;
  readonly #rate: FrameRate;
  readonly #stopListening: (() => void)[];
  #run: { readonly source: QuarterFrameSource; readonly sender: SendAhead<Step> } | undefined;
  /** While stopped, the frame to go on from. */
  #frame = 0;
  #isClosed = false;

  /** Makes a clock that stands at 00:00:00:00, and sends nothing yet. */
  constructor(output: Output, options: TimecodeClockOptions = {}) {
    const action = "create a time code clock";
    checkPort(action, "output", output);
    checkKnownOptions(action, options, ["framesPerSecond"]);
    this.#rate = options.framesPerSecond ?? 25;
    frameRateCode(action, this.#rate);
    this.#output = output;
    this.#stopListening = [
      output.on("close", () => this.close()),
      output.on("clear", () => this.#halt(true)),
    ];
  }

  /** Whether it was started or continued, and not stopped since. */
  get isRunning(): boolean {
    return this.#run !== undefined;
  }

  /** Milliseconds from 00:00:00:00. */
  get position(): number {
    const ms = this.#run?.source.positionAt(this.#now()) ?? framesToMs(this.#frame, this.#rate);
    return ms % framesToMs(framesInDay(this.#rate), this.#rate);
  }

  /** The label of the frame at the position. */
  get timecode(): Timecode {
    return timecodeFromMs(this.position, this.#rate);
  }

  /** Runs from 00:00:00:00, also if it is running. `at` is the time of the first quarter frame. */
  start(options: StartOptions = {}): void {
    const at = this.#timeFor("start", options);
    this.#locate(0);
    this.#begin(at);
  }

  /** Runs on from the position. `at` is the time of the first quarter frame. */
  continue(options: StartOptions = {}): void {
    const at = this.#timeFor("continue", options);
    if (this.isRunning) return;
    this.#locate(this.#frame);
    this.#begin(at);
  }

  /** Stops at once, and keeps the frame. It is harmless on a clock that is closed. */
  stop(): void {
    this.#halt();
  }

  /**
   * Moves to a time code, to one in text, or to the frame at a position in milliseconds, and sends
   * a full frame. A clock that is running runs on from there.
   */
  seek(to: Timecode | string | number): void {
    this.#checkOpen("seek");
    const timecode = typeof to === "string"
      ? parseTimecode(to, this.#rate)
      : typeof to === "number"
      ? timecodeFromMs(checkDuration("seek", "position", to), this.#rate)
      : checkTimecode("seek", to);
    if (timecode.framesPerSecond !== this.#rate) {
      throw new RangeError(
        `Cannot seek as framesPerSecond must be the clock's, ${this.#rate}: ` +
          `received ${timecode.framesPerSecond}`,
      );
    }
    const startsAt = this.#run?.source.startsAt;
    this.#locate(timecodeToFrames(timecode));
    if (startsAt !== undefined) this.#begin(Math.max(startsAt, this.#now()));
  }

  /** Stops for good. The output stays open; closing the output closes its clocks too. */
  close(): void {
    this.#halt();
    this.#isClosed = true;
    for (const stop of this.#stopListening) stop();
  }

  /** The same as {@linkcode TimecodeClock.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #now(): number {
    return this.#output.scheduler.clock.now();
  }

  #checkOpen(action: string): void {
    if (this.#isClosed) throw new Error(`Cannot ${action} as the time code clock is closed`);
  }

  #timeFor(action: string, options: StartOptions): number {
    this.#checkOpen(action);
    checkKnownOptions(action, options, ["at"]);
    return dueTime(action, options.at, this.#now());
  }

  #locate(frame: number): void {
    this.#halt();
    this.#frame = frame;
    try {
      this.#output.send(fullFrame(timecodeFromFrames(frame, this.#rate)));
    } catch (error) {
      // Receivers still lock to the quarter frames of an output that carries no SysEx.
      runnerOf(this.#output.scheduler).report(error);
    }
  }

  #begin(at: number): void {
    // A listener to the error of a full frame may have closed or started the clock.
    if (this.#isClosed || this.isRunning) return;
    const source = new QuarterFrameSource(this.#frame, this.#rate, at);
    this.#run = { source, sender: new SendAhead(this.#output, source) };
    this.#run.sender.topUp();
  }

  #halt(wasCleared = false): void {
    if (this.#run === undefined) return;
    const { source, sender } = this.#run;
    this.#run = undefined;
    if (wasCleared) sender.abandon();
    else sender.takeBack();
    this.#frame += Math.floor(source.sent / 4);
  }
}

/** The quarter frames of one run. Each time is worked out from the first, so nothing drifts. */
class QuarterFrameSource implements Source<Step> {
  /** Quarter frames that are known to have left. */
  sent = 0;
  startsAt: number;
  readonly #firstFrame: number;
  readonly #rate: FrameRate;
  #taken = 0;
  #sequence: QuarterFrame[] | undefined;

  constructor(firstFrame: number, rate: FrameRate, startsAt: number) {
    this.#firstFrame = firstFrame;
    this.#rate = rate;
    this.startsAt = startsAt;
  }

  /** The position in milliseconds. It waits where a blocked script left the output without more. */
  positionAt(now: number): number {
    const elapsed = Math.max(0, Math.min(now, this.nextAt()) - this.startsAt);
    return framesToMs(this.#firstFrame, this.#rate) + elapsed;
  }

  nextAt(): number {
    return this.startsAt + framesToMs(this.#taken / 4, this.#rate);
  }

  take(): Step {
    const at = this.nextAt();
    // Piece 0 falls on every second frame from midnight, so a run from an odd one opens with 4.
    const quarter = 4 * this.#firstFrame + this.#taken++;
    const piece = quarter % 8;
    if (piece === 0 || this.#sequence === undefined) {
      this.#sequence = quarterFrames(timecodeFromFrames((quarter - piece) / 4, this.#rate));
    }
    return { at, message: this.#sequence[piece], task: undefined };
  }

  delay(ms: number): void {
    this.startsAt += ms;
  }

  happened(): void {
    this.sent++;
  }
}
