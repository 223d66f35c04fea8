import { MAX_EVENTS, MAX_FILE_BYTES } from "../../file/limits.ts";
import type { MidiFile } from "../../file/types.ts";
import {
  checkFunction,
  checkInteger,
  checkOptions,
  checkTime,
  quote,
} from "../../message/check.ts";
import { isChannelMessage } from "../../message/inspect.ts";
import type { Message, MidiEvent } from "../../message/types.ts";
import { PASSIVE } from "../../port/emitter.ts";
import type { Input } from "../../port/ports.ts";
import { runnerOf } from "../../schedule/scheduler.ts";
import { checkBpm } from "../check_bpm.ts";
import { checkPort } from "../check_port.ts";
import { RecordedTrack } from "./recorded_track.ts";

/** How a {@linkcode Recorder} records. */
export interface RecorderOptions {
  /** The tempo of the file, 10 to 1000. It sets the grid, not the timing. The default is 120. */
  readonly bpm?: number;
  /** Ticks in a quarter note, 1 to 32767. The default is 960. */
  readonly division?: number;
  /**
   * The time on `clock.now()` that is tick 0, or the arrival of the first message that is kept.
   * Messages before it go on tick 0. The default is now.
   */
  readonly start?: number | "firstMessage";
  /** Says which messages to keep. The default keeps channel messages and SysEx. */
  readonly filter?: (message: Message) => boolean;
}

const isMusic = (message: Message): boolean =>
  isChannelMessage(message) || message.type === "sysex";

/**
 * Records an input into a file, by arrival time, from the moment that it is made.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { listNotes, noteOn, openLoopback, Recorder, VirtualClock } from "@tactus/midi";
 *
 * const clock = new VirtualClock();
 * await using midi = await openLoopback({ clock });
 * using recorder = new Recorder(await midi.createInput("keys"));
 *
 * (await midi.openOutput("keys")).send(noteOn(1, "C4"), { at: 250 });
 * await clock.advance(1000);
 * const [{ time, duration }] = listNotes(await recorder.stop());
 * assertEquals([time, duration], [250, 750]);
 * ```
 */
export class Recorder implements Disposable {
  /** Gives the file when recording ends: by `stop`, as the input closes, or as the file is full. */
  readonly ended: Promise<MidiFile>;
  readonly #input: Input;
  readonly #track: RecordedTrack;
  readonly #filter: (message: Message) => boolean;
  readonly #stopListening: (() => void)[];
  #resolve: ((file: MidiFile) => void) | undefined;
  #start: number | undefined;
  #stopTime = Infinity;
  #count = 0;

  /** Begins to record. */
  constructor(input: Input, options: RecorderOptions = {}) {
    checkPort("record", "input", input);
    checkOptions("record", options);
    const { bpm = 120, division = 960, start = input.scheduler.clock.now(), filter = isMusic } =
      options;
    checkFunction("record", "filter", filter);
    this.#input = input;
    this.#track = new RecordedTrack(
      checkInteger("record", "division", division, 1, 0x7fff),
      checkBpm("record", bpm),
    );
    this.#filter = filter;
    this.#start = start === "firstMessage" ? undefined : checkTime("record", "start", start);
    this.#stopListening = [
      input.on("message", (event) => this.#record(event)),
      // Keys that were down get no end.
      input.on("disconnect", ({ time }) => this.#track.release(this.#sinceStart(time)), PASSIVE),
      input.on("close", () => this.#finish()),
    ];
    this.ended = new Promise((resolve) => this.#resolve = resolve);
  }

  /** Whether messages that arrive now are kept. */
  get isRecording(): boolean {
    return this.#stopTime === Infinity;
  }

  /** The number of messages kept so far. */
  get messageCount(): number {
    return this.#count;
  }

  /**
   * Ends the recording now, and gives `ended`. What has arrived but was not delivered yet is in the
   * file. Notes that are still held are ended in it, pedals lifted and bends centred.
   */
  stop(): Promise<MidiFile> {
    if (!this.isRecording) return this.ended;
    const { scheduler } = this.#input;
    this.#stopTime = scheduler.clock.now();
    // A wait takes in what has arrived before it times out, and a task comes after held events.
    const finish = (): unknown =>
      runnerOf(scheduler).add(scheduler.clock.now(), () => this.#finish(), 0, true);
    this.#input.waitFor("close", { timeout: 0 }).then(finish, finish);
    return this.ended;
  }

  /** The same as {@linkcode Recorder.stop}, for `using`. */
  [Symbol.dispose](): void {
    this.stop();
  }

  #sinceStart(time: number): number {
    return Math.min(time, this.#stopTime) - (this.#start ?? Infinity);
  }

  #record({ message, time }: MidiEvent): void {
    if (time > this.#stopTime || !this.#filter(message)) return;
    // The filter may have closed the input, and so finished the file.
    if (this.#resolve === undefined) return;
    this.#start ??= time;
    if (this.#track.add(message, this.#sinceStart(time))) return void this.#count++;
    this.#stopTime = time;
    this.#finish();
    runnerOf(this.#input.scheduler).report(
      new RangeError(
        `Cannot record more from input ${quote(this.#input.name)} as the file is full: ` +
          `the limit is ${MAX_EVENTS} events or ${MAX_FILE_BYTES} bytes`,
      ),
    );
  }

  #finish(): void {
    for (const stop of this.#stopListening) stop();
    this.#stopTime = Math.min(this.#stopTime, this.#input.scheduler.clock.now());
    this.#resolve?.(this.#track.finish(this.#sinceStart(this.#stopTime)));
    this.#resolve = undefined;
  }
}
