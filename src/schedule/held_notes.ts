import { Controller } from "../message/names.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import { type Job, SOUNDING } from "./job.ts";
import { endsAllNotes, endsNote, keyOf, packControl, silenceChannel, startsNote } from "./keys.ts";

/** The keys and pedals that one destination has been told to hold down. */
export class HeldNotes {
  /**
   * The job that started each key. An ended key stays in the map, which has 2,048 at most. Deleting
   * would leave old tables behind, and the full garbage collection that frees them stops the thread.
   */
  readonly #keys = new Map<number, Job | undefined>();
  /** Each pedal as the message that lifts it. */
  readonly #pedals = new Set<number>();
  /** The same for every pedal that has been down, also if it was lifted since. */
  readonly #usedPedals = new Set<number>();
  #playedChannels = 0;

  starterOf(key: number): Job | undefined {
    return this.#keys.get(key);
  }

  forget(key: number): void {
    this.#keys.set(key, undefined);
  }

  /** Takes note of a short message that has been sent. */
  track(packed: number, job: Job): void {
    if (startsNote(packed)) {
      // A note with a duration stays in charge of a key that a route strikes again.
      const key = keyOf(packed);
      if (job.sender === undefined || this.#keys.get(key)?.phase !== SOUNDING) {
        this.#keys.set(key, job);
      }
      this.#playedChannels |= 1 << (packed & 0x0f);
    } else if (endsNote(packed)) {
      this.forget(keyOf(packed));
    } else if ((packed & 0xf0) === 0xb0) {
      this.#trackControl(packed & 0x0f, packed >> 8 & 0x7f, packed >> 16);
    }
  }

  #trackControl(nibble: number, controller: number, value: number): void {
    if (HOLD_PEDALS.includes(controller)) {
      // Pianos take values below 64 as half pedal, which still rings.
      const lift = packControl(nibble, controller);
      if (value === 0) return void this.#pedals.delete(lift);
      this.#pedals.add(lift);
      this.#usedPedals.add(lift);
    } else if (controller === Controller.resetAllControllers) {
      for (const pedal of HOLD_PEDALS) this.#pedals.delete(packControl(nibble, pedal));
    } else if (endsAllNotes(controller)) {
      for (const [key, job] of this.#keys) {
        if ((key & 0x0f) === nibble && job?.phase !== SOUNDING) this.forget(key);
      }
    }
  }

  /**
   * Forgets what is held. Gives the jobs that held keys, and the messages that release keys and
   * pedals. Without `includesPlain`, it does so only for the notes that have a duration.
   */
  take(includesPlain: boolean): { jobs: Job[]; releases: number[] } {
    const held = [...this.#keys]
      .filter((entry): entry is [number, Job] =>
        entry[1] !== undefined && (includesPlain || entry[1].isNote)
      )
      .sort(([, a], [, b]) => a.at - b.at || a.order - b.order);
    const releases = held.map(([key]) => key);
    for (const key of releases) this.forget(key);
    if (includesPlain) {
      releases.push(...this.#pedals);
      this.#pedals.clear();
    }
    return { jobs: held.map(([, job]) => job), releases };
  }

  /** Messages that silence every channel played so far, for when releases may have been lost. */
  takeSilence(): number[] {
    const played = this.#playedChannels;
    this.#playedChannels = 0;
    const silence = Array.from({ length: 16 }, (_, nibble) => nibble)
      .flatMap((nibble) => played >> nibble & 1 ? silenceChannel(nibble) : []);
    const lifts = [...this.#usedPedals].filter((lift) => !silence.includes(lift));
    this.#usedPedals.clear();
    return [...lifts, ...silence];
  }
}
