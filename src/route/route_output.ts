import { Controller } from "../message/names.ts";
import { type Wire, wireLength } from "../message/packed.ts";
import { CENTRED_BEND, endsAllNotes, endsNote, keyOf, startsNote } from "../schedule/keys.ts";
import type { Sender } from "../schedule/merger.ts";
import type { TimerQueue } from "../schedule/timer_queue.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import { BacklogLimit, type RouteQueue } from "./backlog_limit.ts";
import { isKeySource, LETS_GO, LETTING_GO, NO_MESSAGE, SOURCES } from "./source.ts";

/** A source, and the messages that would release what it holds on the output. */
interface Holder extends Sender {
  releases: number[];
  /** Whether it has started a note since it last let go. */
  hasPlayed: boolean;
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
    const holder = this.#holderOf(source % SOURCES);
    if (wire !== NO_MESSAGE) this.#send(wire, source, holder);
    if ((source & LETS_GO) === 0) return;
    holder.hasPlayed = false;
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
    for (const holder of this.#used) holder.hasPlayed = false;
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
    // A key ends what it began, and not the note that a changed map would give for it now.
    const isKeyUp = isKeySource(source) && (source & (LETS_GO | LETTING_GO)) !== 0;
    if (isKeyUp && endsNote(wire) && holder.hasPlayed) return;
    // A map may end with one key or switch what it has started with another.
    if (isRelease && (source & LETS_GO) === 0 && this.#releaseForAll(release, wire)) return;
    if (!this.#limit.hasRoom()) {
      this.#limit.drop(wire, source, () => this.send(wire, source % SOURCES));
      return this.#onDrop();
    }
    if (this.#isClosed) return;
    const starts = release !== undefined && !isRelease;
    if (starts && !holder.releases.includes(release)) holder.releases.push(release);
    if (startsNote(wire)) holder.hasPlayed = true;
    else if (typeof wire === "number" && (wire & 0xf0) === 0xb0) this.#forgetEndedBy(wire);
    this.#limit.submit(wire, holder);
  }

  #release(holder: Holder, release: number, wire: Wire = release): void {
    const index = holder.releases.indexOf(release);
    if (index < 0) return;
    holder.releases.copyWithin(index, index + 1).pop();
    this.#limit.submit(wire, holder);
  }

  /** What a channel mode message releases needs no release of its own. */
  #forgetEndedBy(control: number): void {
    const controller = control >> 8 & 0x7f;
    const isForKeys = endsAllNotes(controller);
    if (!isForKeys && controller !== Controller.resetAllControllers) return;
    const status = (isForKeys ? 0x90 : 0xb0) | control & 0x0f;
    for (const holder of this.#used) {
      holder.releases = holder.releases.filter((release) => (release & 0xff) !== status);
    }
  }

  #releaseForAll(release: number, wire: Wire): boolean {
    const holders = this.#used.filter(({ releases }) => releases.includes(release));
    for (const holder of holders) this.#release(holder, release, wire);
    return holders.length > 0;
  }

  #holderOf(source: number): Holder {
    let holder = this.#holders[source];
    if (holder !== undefined) return holder;
    holder = this.#holders[source] = {
      releases: [],
      hasPlayed: false,
      selections: this.#selections[source & 0x0f],
    };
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
