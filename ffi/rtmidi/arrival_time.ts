// An API may stamp whole milliseconds, and a stamp comes a little before its message is queued.
const SLACK_MS = 1;
// The sum runs a little fast, so that it drifts towards the upper bound and is never too early.
const MS_A_SECOND = 1001;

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
    const summed = (this.#last ?? now) + Math.max(0, deltaSeconds * MS_A_SECOND);
    return this.#last = Math.min(now, Math.max(summed, this.#emptyAt - SLACK_MS));
  }
}
