/** A driver that may have to clean up before anybody opens or frees a client. */
export interface TurnTaker {
  beforeTurn(): Promise<void>;
}

/** The drivers that are open on this thread. */
export const turnTakers: Set<TurnTaker> = new Set();

let lastTurn: Promise<unknown> = Promise.resolve();
let turnsLeft = 0;

/** Whether clients are being opened or freed. */
export function isTurnUnderWay(): boolean {
  return turnsLeft > 0;
}

/**
 * Runs `work` alone among all that opens or frees clients. Drivers that have failed free theirs
 * first, as a library may delete a dead server's clients when it opens the next one.
 */
export function inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
  turnsLeft++;
  const turn = lastTurn.then(async () => {
    for (const taker of turnTakers) await taker.beforeTurn();
    return await work();
  }).finally(() => turnsLeft--);
  lastTurn = turn.catch(() => {});
  return turn;
}
