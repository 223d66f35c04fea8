import { badNumber, checkOptions } from "../../message/check.ts";
import { songContinue, songPosition, songStart, songStop } from "../../message/create.ts";
import type { Message } from "../../message/types.ts";
import type { Output } from "../../port/ports.ts";
import { dueTime } from "../../schedule/job.ts";
import { checkBpm } from "../check_bpm.ts";
import { checkPort } from "../check_port.ts";
import { SendAhead, sendNow, type Step } from "../send_ahead.ts";
import type { StartOptions } from "../start_options.ts";
import { PulseTrain } from "./pulse_train.ts";
import { PULSES_A_BEAT, TempoCurve } from "./tempo_curve.ts";

/** The first settings of a {@linkcode BeatClock}. */
export interface BeatClockOptions {
  /** Quarter notes a minute, 10 to 1000. The default is 120. */
  readonly bpm?: number;
}

interface Run {
  readonly train: PulseTrain;
  readonly sender: SendAhead<Step>;
  /** The position of the first pulse, in pulses. */
  readonly from: number;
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
  readonly #output: Output;
  readonly #curve: TempoCurve;
  readonly #stopListening: (() => void)[];
  #run: Run | undefined;
  /** While stopped, the position of the next pulse, in pulses. */
  #pulses = 0;
  #isClosed = false;

  /** Makes a clock that is stopped, and sends nothing yet. */
  constructor(output: Output, options: BeatClockOptions = {}) {
    checkPort("create a beat clock", "output", output);
    checkOptions("create a beat clock", options);
    this.#output = output;
    this.#curve = new TempoCurve(this.#now(), checkBpm("create a beat clock", options.bpm ?? 120));
    this.#stopListening = [
      output.on("close", () => this.close()),
      output.on("clear", () => this.#halt(true)),
    ];
  }

  /** Whether it was started or continued, and not stopped since. */
  get isRunning(): boolean {
    return this.#run !== undefined;
  }

  /** Quarter notes from the start of the song, with their fraction. */
  get position(): number {
    const run = this.#run;
    return (run ? run.from + run.train.elapsed(this.#now()) : this.#pulses) / PULSES_A_BEAT;
  }

  /** The tempo now, in quarter notes a minute. */
  get bpm(): number {
    return this.#curve.bpmAt(this.#now());
  }

  /** Changes the tempo, now or at a time, also in the middle of a pulse. Later changes stay. */
  setBpm(bpm: number, options: StartOptions = {}): void {
    const at = this.#timeFor("set the tempo", options);
    const now = Math.min(at, this.#now());
    this.#curve.change(at, checkBpm("set the tempo", bpm), now);
    if (this.#run === undefined) return;
    const { train, sender } = this.#run;
    if (train.isBefore(at)) return;
    sender.takeBack();
    train.rewind(now);
    sender.topUp();
  }

  /** Runs from position 0, also if it is running. `at` is the time of the first pulse. */
  start(options: StartOptions = {}): void {
    const at = this.#timeFor("start", options);
    this.#halt();
    this.#begin(songStart(), 0, at);
  }

  /** Runs on from the position. `at` is the time of the first pulse. */
  continue(options: StartOptions = {}): void {
    const at = this.#timeFor("continue", options);
    if (this.#run === undefined) this.#begin(songContinue(), this.#pulses, at);
  }

  /** Stops at once, and keeps the position. It is harmless on a clock that is closed. */
  stop(): void {
    this.#halt();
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
    const { isRunning } = this;
    this.#halt();
    this.#output.send(songPosition(position * 4));
    this.#pulses = position * PULSES_A_BEAT;
    if (isRunning) this.continue();
  }

  /** Stops for good. The output stays open; closing the output closes its clocks too. */
  close(): void {
    this.#halt();
    this.#isClosed = true;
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

  #begin(opening: Message, from: number, at: number): void {
    const train = new PulseTrain(this.#curve, opening, at, this.#now());
    this.#run = { train, sender: new SendAhead(this.#output, train), from };
    this.#run.sender.topUp();
  }

  #halt(wasCleared = false): void {
    if (this.#run === undefined) return;
    const { train, sender, from } = this.#run;
    this.#run = undefined;
    if (wasCleared) sender.abandon();
    else sender.takeBack();
    if (!train.hasBegun) return;
    this.#pulses = from + train.sent;
    sendNow(this.#output, [songStop()]);
  }
}
