import { type Wire, wireLength } from "../message/packed.ts";
import { CENTRED_BEND, endsNote, keyOf, startsNote } from "../schedule/keys.ts";
import type { Sender } from "../schedule/merger.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import { BacklogLimit, type RouteQueue } from "./backlog_limit.ts";
import { isKeySource, LETS_GO, SOURCES } from "./source.ts";

/** Stands in for a message where a source lets go and a map has given nothing for that. */
export const NO_MESSAGE = 0;

/** A source, and the messages that would release what it holds on the output. */
interface Holder extends Sender {
  readonly releases: number[];
}

/** The last step of a route. It knows what the route holds on its output, and never drops an end. */
export class RouteOutput {
  readonly #limit: BacklogLimit;
  readonly #onDrop: () => void;
  readonly #holders: (Holder | undefined)[] = new Array(SOURCES);
  /** The holders that have been made, in the order of their first use. */
  readonly #used: Holder[] = [];
  readonly #selections = Array.from({ length: 16 }, (): Sender["selections"] => []);
  #isClosed = false;

  constructor(timers: TimerQueue, queue: RouteQueue, onDrop: () => void) {
    this.#limit = new BacklogLimit(timers, queue);
    this.#onDrop = onDrop;
  }

  send(wire: Wire, source: number): void {
    if (this.#isClosed) return;
    const holder = this.#holderOf(source & ~LETS_GO);
    if (wire !== NO_MESSAGE) this.#send(wire, source, holder);
    if ((source & LETS_GO) === 0) return;
    // A map may have made several notes of one, or other ones for the start than for the end.
    const status = isKeySource(source) ? 0x90 : 0xb0;
    for (let index = 0; index < holder.releases.length;) {
      if ((holder.releases[index] & 0xf0) === status) this.#release(holder, holder.releases[index]);
      else index++;
    }
  }

  /** Ends the notes, lifts the pedals and centres the bends that the route has left. */
  releaseAll(): void {
    this.#limit.clear();
    for (const status of [0x90, 0xb0, 0xe0]) {
      for (const holder of this.#used) {
        const releases = holder.releases.filter((release) => (release & 0xf0) === status);
        for (const release of releases) this.#release(holder, release);
      }
    }
  }

  close(): void {
    this.#isClosed = true;
    this.releaseAll();
  }

  #send(wire: Wire, source: number, holder: Holder): void {
    const release = releaseOf(wire);
    const isRelease = release !== undefined && (endsNote(wire) || wire === release);
    if (isRelease && holder.releases.includes(release)) return this.#release(holder, release, wire);
    // A map may end with one key or switch what it has started with another.
    if (isRelease && (source & LETS_GO) === 0 && this.#releaseForAll(release, wire)) return;
    if (!this.#limit.hasRoom()) {
      this.#limit.drop(wire, source, () => this.send(wire, source & ~LETS_GO));
      return this.#onDrop();
    }
    if (this.#isClosed) return;
    const starts = release !== undefined && !isRelease;
    if (starts && !holder.releases.includes(release)) holder.releases.push(release);
    this.#limit.submit(wire, holder);
  }

  #release(holder: Holder, release: number, wire: Wire = release): void {
    const index = holder.releases.indexOf(release);
    if (index < 0) return;
    holder.releases.copyWithin(index, index + 1).pop();
    this.#limit.submit(wire, holder);
  }

  #releaseForAll(release: number, wire: Wire): boolean {
    const holders = this.#used.filter(({ releases }) => releases.includes(release));
    for (const holder of holders) this.#release(holder, release, wire);
    return holders.length > 0;
  }

  #holderOf(source: number): Holder {
    let holder = this.#holders[source];
    if (holder !== undefined) return holder;
    holder = this.#holders[source] = { releases: [], selections: this.#selections[source & 0x0f] };
    this.#used.push(holder);
    return holder;
  }
}

/** For a note, a hold pedal or a bend: the message that puts it at rest. */
function releaseOf(wire: Wire): number | undefined {
  if (startsNote(wire) || endsNote(wire)) return keyOf(wire);
  if (typeof wire !== "number" || wireLength(wire) !== 3) return undefined;
  if ((wire & 0xf0) === 0xe0) return CENTRED_BEND | wire & 0x0f;
  const isPedal = (wire & 0xf0) === 0xb0 && HOLD_PEDALS.includes(wire >> 8 & 0x7f);
  return isPedal ? wire & 0xffff : undefined;
}
