import type { Clock } from "../clock/clock.ts";
import { quote } from "../message/check.ts";
import { MidiError } from "../message/midi_error.ts";
import type { Directory, Listed } from "./directory.ts";
import type { Direction } from "./driver.ts";
import type { PortInfo } from "./events.ts";
import { listNames, matchName } from "./port_name.ts";
import type { OpenOptions } from "./ports.ts";
import { checkSignal, waitForEvent } from "./wait_for.ts";

/** Finds the one port that a name means, and waits for it if asked to. */
export class Finder {
  readonly #directory: Directory;
  readonly #clock: Clock;
  readonly #onWaitingChange: () => void;
  /** Rejects the calls that wait. */
  readonly #waiting = new Set<(error: Error) => void>();
  #refusal: Error | undefined;

  constructor(directory: Directory, clock: Clock, onWaitingChange: () => void) {
    this.#directory = directory;
    this.#clock = clock;
    this.#onWaitingChange = onWaitingChange;
  }

  get isWaiting(): boolean {
    return this.#waiting.size > 0;
  }

  /** An entry of the list means that very port, and never one whose name contains its name. */
  async find(
    direction: Direction,
    query: string | PortInfo,
    { wait, signal }: OpenOptions,
  ): Promise<Listed> {
    checkSignal(`open an ${direction}`, signal);
    await this.#directory.refresh();
    const name = typeof query === "string" ? query : query.name;
    const matches = (): Listed[] =>
      matchName(name, this.#directory.ports(direction))
        .filter((port) => typeof query === "string" || port.name === name);
    while (wait && matches().length === 0) {
      await this.#waitUntil(() => matches().length > 0, signal);
    }
    const found = matches();
    if (found.length === 1) return found[0];
    const cause = found.length === 0
      ? `no port matches (available: ${listNames(this.#directory.ports(direction))})`
      : `several ports match (${listNames(found)})`;
    const code = found.length === 0 ? "portNotFound" : "portAmbiguous";
    throw new MidiError(code, `Cannot open ${direction} ${quote(name)}: ${cause}`);
  }

  /** Ends every wait, now and later, with `error`. */
  giveUp(error: Error): void {
    this.#refusal = error;
    for (const reject of this.#waiting) reject(error);
  }

  #waitUntil(where: () => boolean, signal: AbortSignal | undefined): Promise<unknown> {
    if (this.#refusal !== undefined) throw this.#refusal;
    return waitForEvent({
      clock: this.#clock,
      what: "port",
      listen: (listener) => this.#directory.watch(listener),
      onEnd: (reject) => {
        this.#waiting.add(reject);
        this.#onWaitingChange();
        return () => {
          this.#waiting.delete(reject);
          this.#onWaitingChange();
        };
      },
      catchUp: () => {},
    }, { where, signal });
  }
}
