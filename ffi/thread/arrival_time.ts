// WinMM stamps whole milliseconds, and a stamp comes a little before its message is queued.
const SLACK_MS = 1;

/**
 * Turns RtMidi's time since the previous message into times on our clock. Summed, those deltas
 * would drift; so each sum is held between two things we know: the message was not there at the
 * last look, and it is there now.
 */
export class ArrivalTimes {
  #last: number | undefined;
  #emptyAt: number;

  constructor(now: number) {
    this.#emptyAt = now;
  }

  sawEmpty(now: number): void {
    this.#emptyAt = now;
  }

  next(deltaSeconds: number, now: number): number {
    const summed = (this.#last ?? this.#emptyAt) + Math.max(0, deltaSeconds * 1000);
    return this.#last = Math.min(now, Math.max(summed, this.#emptyAt - SLACK_MS));
  }
}
