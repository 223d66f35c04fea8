import type { FrameRate } from "../../file/meta_types.ts";
import type { QuarterFrame } from "../../message/types.ts";
import { quarterFrames, readQuarterFrames } from "./messages.ts";
import { framesInDay, type Timecode, timecodeFromFrames, timecodeToFrames } from "./timecode.ts";

/** What a quarter frame revealed, besides moving the position on. */
export type Finding = "start" | "seek" | "direction";

/** Works out a position from quarter frames and full frames. It knows nothing of arrival times. */
export class QuarterFrameTracker {
  /** Unknown until a time code has been read. */
  rate: FrameRate | undefined;
  /** Quarter frames from midnight to the last one while running, and otherwise to the next. */
  quarter = 0;
  direction: 1 | -1 = 1;
  isRunning = false;
  /** The last pieces that came in order, up or down; at most eight. */
  #pieces: QuarterFrame[] = [];
  /** The position of a full frame that no quarter frame has followed yet. */
  #location: number | undefined;
  /** Whether the last sequence was passed over, as it may have been made of two times. */
  #doubtedLast = false;

  /** Takes a full frame. While running, it counts only if the pieces then cease or break order. */
  locate(timecode: Timecode): void {
    this.rate = timecode.framesPerSecond;
    this.#location = 4 * timecodeToFrames(timecode);
    if (!this.isRunning) this.stop();
  }

  /** Takes the end of the quarter frames. Only a whole sequence or a full frame locks again. */
  stop(): void {
    if (this.#location !== undefined) this.quarter = this.#location;
    else if (this.isRunning) this.#move(this.direction);
    this.isRunning = this.#doubtedLast = false;
    this.#pieces = [];
  }

  /** Takes the loss of the leader, which may be anywhere when it returns. */
  forgetFullFrame(): void {
    this.#location = undefined;
  }

  /** The quarter frames from the position to another, the shorter way round the day. */
  distanceTo(quarter: number): number {
    const day = 4 * framesInDay(this.rate as FrameRate);
    return (quarter - this.quarter + 1.5 * day) % day - day / 2;
  }

  take(message: QuarterFrame): Finding | undefined {
    const previous = this.#pieces.at(-1);
    const step = previous === undefined ? 0 : message.piece - previous.piece & 7;
    const direction = step === 1 ? 1 : step === 7 ? -1 : undefined;
    if (previous !== undefined && step === 0 && message.value === previous.value) return;
    this.#collect(message, direction);
    const location = this.#location;
    this.#location = undefined;
    if (location !== undefined && direction !== this.direction) {
      return this.#runFrom(location, message);
    }
    // Where pieces were lost, the number of this one tells how many.
    if (this.isRunning) this.#move(direction ?? (this.direction === 1 ? step : -(-step & 7)));
    if (direction === undefined) return;
    if (this.#pieces.length === 8 && message.piece === (direction === 1 ? 7 : 0)) {
      return this.#takeSequence(direction);
    }
    // One step back may be a leader that jumped and began a new sequence.
    if (!this.isRunning || direction === this.direction || this.#pieces.length < 3) return;
    this.direction = direction;
    return "direction";
  }

  #collect(message: QuarterFrame, direction: 1 | -1 | undefined): void {
    const pieces = this.#pieces;
    const hasTurned = pieces.at(-2)?.piece === message.piece;
    const kept = direction === undefined ? 0 : hasTurned ? 1 : 7;
    pieces.splice(0, pieces.length - kept);
    pieces.push(message);
  }

  /** Pieces 0 and 4 lie on the start of a frame, so 7 and 3 lie just before it. */
  #runFrom(location: number, { piece, value }: QuarterFrame): Finding | undefined {
    const finding = this.isRunning ? undefined : "start";
    this.isRunning = true;
    this.direction = piece % 4 === 3 ? -1 : 1;
    this.quarter = location;
    this.#move(this.direction === 1 ? piece % 4 : -1);
    // A leader that opens every run with piece 0 rounds to an even frame, which that piece names.
    const names = (frames: number): boolean =>
      this.#sequenceAt(location / 4 + frames)[0].value === value;
    if (piece === 0) this.#move(4 * ([0, 1, -1, 2].find(names) ?? 0));
    return finding;
  }

  #takeSequence(direction: 1 | -1): Finding | undefined {
    const timecode = readQuarterFrames(this.#pieces);
    if (timecode === undefined) return;
    // A sequence names the frame of its piece 0, which forwards is seven quarter frames ago.
    const offset = direction === 1 ? 7 : 0;
    const quarter = 4 * timecodeToFrames(timecode) + offset;
    const wasDoubted = this.#doubtedLast;
    this.#doubtedLast = false;
    if (this.isRunning && timecode.framesPerSecond === this.rate) {
      const distance = this.distanceTo(quarter);
      // In reverse, JZZ names the frame of pieces 7 to 4, which is one later.
      if (distance === 0 || (direction === -1 && distance === 4)) return;
    }
    this.#doubtedLast = this.isRunning && !wasDoubted && this.#mayBeTorn(offset);
    if (this.#doubtedLast) return;
    const finding = this.isRunning ? "seek" : "start";
    this.rate = timecode.framesPerSecond;
    this.quarter = quarter % (4 * framesInDay(this.rate));
    this.direction = direction;
    this.isRunning = true;
    return finding;
  }

  /**
   * Whether the first half of a sequence goes on from the old time. A leader that jumps, or turns
   * the minute, between the halves sends a time that it never was at.
   */
  #mayBeTorn(offset: number): boolean {
    const expected = this.#sequenceAt(Math.floor((this.quarter - offset) / 4));
    return offset > 0 &&
      this.#pieces.slice(0, 4).every(({ piece, value }) => value === expected[piece].value);
  }

  /** The pieces that name a frame, which may lie just before midnight. */
  #sequenceAt(frame: number): QuarterFrame[] {
    const rate = this.rate as FrameRate;
    return quarterFrames(timecodeFromFrames(frame + framesInDay(rate), rate));
  }

  #move(quarters: number): void {
    const day = 4 * framesInDay(this.rate as FrameRate);
    this.quarter = (this.quarter + quarters + day) % day;
  }
}
