import { badNumber, checkBoolean, checkOptions, checkTime } from "../../message/check.ts";
import { songContinue, songPosition, songStart, songStop } from "../../message/create.ts";
import type { Message } from "../../message/types.ts";
import type { Output } from "../../port/ports.ts";
import { dueTime } from "../../schedule/job.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import type { Task } from "../../schedule/task.ts";
import { checkBpm } from "../check_bpm.ts";
import { checkPort } from "../check_port.ts";
import { Outbox } from "../outbox.ts";
import { SendAhead, type Step } from "../send_ahead.ts";
import type { StartOptions } from "../start_options.ts";
import { PulseTrain } from "./pulse_train.ts";
import { Steps } from "./steps.ts";
import { TapTempo } from "./tap_tempo.ts";
import { PULSES_A_BEAT, TempoCurve } from "./tempo_curve.ts";
import type { BeatStep, EveryOptions } from "./types.ts";

/** The first settings of a {@linkcode BeatClock}. */
export interface BeatClockOptions {
  /** Quarter notes a minute, 10 to 1000. The default is 120. */
  readonly bpm?: number;
  /** With `false`, the clock keeps time for `every`, and sends nothing. */
  readonly sendClock?: boolean;
}

/** How a run is to begin. */
interface Start {
  readonly opening: Message;
  /** The position of the first pulse, in pulses, and its time. */
  readonly from: number;
  readonly at: number;
}

interface Run {
  readonly train: PulseTrain;
  readonly sender: SendAhead<Step>;
  readonly from: number;
  /** Whether the code that began the run is still running, so that its `every` is not too late. */
  isNew: boolean;
}

/**
 * Leads other instruments: sends 24 pulses a quarter note, with start, stop, continue and song
 * position. Pulses are handed to the output a second ahead, so a busy script does not move them.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { BeatClock, openLoopback, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * const times: number[] = [];
 * (await midi.createInput("drums")).on("timingClock", ({ time }) => times.push(time));
 *
 * using beat = new BeatClock(await midi.openOutput("drums"), { bpm: 125 });
 * beat.start({ at: 100 });
 * await clock.advance(150);
 * assertEquals(times, [100, 120, 140]);
 * ```
 */
export class BeatClock implements Disposable {
  // Taking pulses back and flushing the outbox can both run a driver, which may call any method
  // here. So each method takes back first, then changes the state, and settles last.
  readonly #output: Output;
  readonly #sendsClock: boolean;
  readonly #curve: TempoCurve;
  readonly #steps: Steps;
  readonly #taps = new TapTempo();
  readonly #outbox = new Outbox();
  readonly #stopListening: (() => void)[];
  #run: Run | undefined;
  /** The run that begins once the outbox is empty. */
  #start: Start | undefined;
  /** While stopped, the position of the next pulse, in pulses. */
  #pulses = 0;
  /** When the last change of tempo that was asked for "now" takes effect. */
  #changedAt = -Infinity;
  #isClosed = false;

  /** Makes a clock that is stopped, and sends nothing yet. */
  constructor(output: Output, options: BeatClockOptions = {}) {
    const action = "create a beat clock";
    checkPort(action, "output", output);
    checkOptions(action, options);
    this.#output = output;
    this.#sendsClock = checkBoolean(action, "sendClock", options.sendClock ?? true);
    this.#curve = new TempoCurve(this.#now(), checkBpm(action, options.bpm ?? 120));
    this.#steps = new Steps({
      position: () => this.position,
      timeAt: (position) => this.timeAt(position),
      isInReach: () => true,
    }, runnerOf(output.scheduler));
    this.#stopListening = [
      output.on("close", () => this.close()),
      output.on("clear", () => this.#stop(true)),
    ];
  }

  /** Whether it was started or continued, and not stopped since. */
  get isRunning(): boolean {
    return this.#run !== undefined || this.#start !== undefined;
  }

  /** Quarter notes from the start of the song, with their fraction. */
  get position(): number {
    const run = this.#run;
    if (run === undefined) return (this.#start?.from ?? this.#pulses) / PULSES_A_BEAT;
    return (run.from + run.train.elapsed(this.#now())) / PULSES_A_BEAT;
  }

  /** The tempo now, in quarter notes a minute. */
  get bpm(): number {
    return this.#curve.bpmAt(Math.max(this.#now(), this.#changedAt));
  }

  /**
   * Changes the tempo, now or at a time, also in the middle of a pulse. Later changes stay. A step
   * that `every` has run keeps its time, so the change waits for it.
   */
  setBpm(bpm: number, options: StartOptions = {}): void {
    const wanted = this.#timeFor("set the tempo", options);
    const now = Math.min(wanted, this.#now());
    const run = this.#run;
    const fixedUntil = run ? Math.max(this.#steps.promisedUntil, run.sender.leftUntil) : wanted;
    const at = Math.max(wanted, this.#changedAt, fixedUntil);
    this.#curve.change(at, checkBpm("set the tempo", bpm), now);
    if (wanted === now) this.#changedAt = at;
    if (run === undefined) return;
    run.train.tempoChanged(at);
    if (!run.train.isBefore(at)) {
      const { length } = run.sender.takeBackFuture();
      if (this.#run !== run) return;
      run.train.rewind(length);
      run.sender.topUp();
    }
    this.#steps.update();
  }

  /**
   * Sets the tempo from calls on the beat: from the second on, to the mean of the last four beats.
   * Give it the `time` of the event that was the tap; the default is now.
   */
  tap(time: number = this.#now()): void {
    this.#checkOpen("tap the tempo");
    const bpm = this.#taps.tap(checkTime("tap the tempo", "time", time));
    if (bpm !== undefined) this.setBpm(Math.min(bpm, 1000));
  }

  /** The time on `clock.now()` of a position in quarter notes, or nothing while stopped. */
  timeAt(position: number): number | undefined {
    checkTime("find the time of a position", "position", position);
    const run = this.#run;
    if (run === undefined) return undefined;
    // After a long block the pulses go on later than planned, which topping up settles.
    if (run.train.nextAt() < this.#now()) run.sender.topUp();
    return run.train.timeOf(position * PULSES_A_BEAT - run.from);
  }

  /**
   * Calls `run` for a step every so many quarter notes while the beat runs, a little ahead of the
   * step's time, until the task is cancelled.
   */
  every(beats: number, run: (step: BeatStep) => unknown, options: EveryOptions = {}): Task {
    this.#checkOpen("repeat a step");
    const from = this.#run?.isNew ? this.#run.from / PULSES_A_BEAT : undefined;
    return this.#steps.add(beats, run, options, from);
  }

  /** Runs from position 0, also if it is running. `at` is the time of the first pulse. */
  start(options: StartOptions = {}): void {
    const at = this.#timeFor("start", options);
    if (!this.#halt()) return;
    this.#steps.jump(0);
    this.#start = { opening: songStart(), from: 0, at };
    this.#settle();
  }

  /** Runs on from the position. `at` is the time of the first pulse. */
  continue(options: StartOptions = {}): void {
    const at = this.#timeFor("continue", options);
    if (this.isRunning) return;
    this.#start = { opening: songContinue(), from: this.#pulses, at };
    this.#settle();
  }

  /** Stops at once, and keeps the position. It is harmless on a clock that is closed. */
  stop(): void {
    this.#stop(false);
  }

  /**
   * Sends a song position, in quarter notes: a multiple of 0.25 up to 4095.75. Receivers take one
   * only while they stand, so a clock that is running stops for it and continues.
   */
  seek(position: number): void {
    this.#checkOpen("seek");
    const isInRange = typeof position === "number" && position >= 0 && position < 4096;
    if (!isInRange || !Number.isInteger(position * 4)) {
      throw badNumber("seek", "position", "a multiple of 0.25 from 0 to 4095.75", position);
    }
    let wasRunning;
    do wasRunning = this.isRunning; while (!this.#halt());
    if (this.#isClosed) return;
    this.#post(songPosition(position * 4));
    this.#pulses = position * PULSES_A_BEAT;
    this.#steps.jump(position);
    if (wasRunning) this.continue();
    else this.#settle();
  }

  /** Stops for good. The output stays open; closing the output closes its clocks too. */
  close(): void {
    this.#isClosed = true;
    this.#steps.close();
    this.#stop(false);
    for (const stop of this.#stopListening) stop();
  }

  /** The same as {@linkcode BeatClock.close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #now(): number {
    return this.#output.scheduler.clock.now();
  }

  #checkOpen(action: string): void {
    if (this.#isClosed) throw new Error(`Cannot ${action} as the beat clock is closed`);
  }

  #timeFor(action: string, options: StartOptions): number {
    this.#checkOpen(action);
    checkOptions(action, options);
    return dueTime(action, options.at, this.#now());
  }

  #post(message: Message): void {
    if (this.#sendsClock) this.#outbox.add(this.#output, message);
  }

  #stop(wasCleared: boolean): void {
    while (!this.#halt(wasCleared));
    this.#settle();
  }

  /** Ends the run. Gives false if a call from inside the driver has ended it instead. */
  #halt(wasCleared = false): boolean {
    const run = this.#run;
    const start = this.#start;
    this.#start = undefined;
    if (start !== undefined) this.#callOff(start.from);
    if (run === undefined) return true;
    if (wasCleared) run.sender.abandon();
    else run.sender.takeBack();
    if (this.#run !== run) return false;
    this.#run = undefined;
    this.#steps.update();
    // A change of tempo has no step to wait for any more.
    const now = this.#now();
    if (this.#changedAt > now) this.#curve.bringForward(this.#changedAt, now);
    this.#changedAt = -Infinity;
    const { sent } = run.train;
    if (sent === undefined) this.#callOff(run.from);
    else {
      this.#pulses = run.from + sent;
      this.#post(songStop());
    }
    return true;
  }

  /** A start that was called off leaves the position as it was. */
  #callOff(from: number): void {
    if (from !== this.#pulses) this.#steps.jump(this.position);
  }

  /** Sends what is in the outbox, and begins a run if one was asked for. */
  #settle(): void {
    this.#outbox.flush();
    if (this.#start === undefined) return;
    const { opening, from, at } = this.#start;
    this.#start = undefined;
    const train = new PulseTrain(
      this.#curve,
      this.#sendsClock ? opening : undefined,
      at,
      this.#now(),
    );
    const sender = new SendAhead(this.#output, train);
    const run: Run = this.#run = { train, sender, from, isNew: true };
    Promise.resolve().then(() => run.isNew = false);
    sender.topUp();
    if (this.#run === run) this.#steps.resume(from / PULSES_A_BEAT);
  }
}
