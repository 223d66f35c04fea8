/** Something that waits in a {@link TaskQueue}. */
export interface Entry {
  /** When it is due. It must not change while the entry is queued. */
  time: number;
  /** Decides between equal times: lowest first. */
  order: number;
  /** Its place in the heap, or {@link NOT_QUEUED}. Only the queue writes it. */
  position: number;
  fire(): void;
}

export const NOT_QUEUED = -1;

// Four children a node halve the depth, and their times share a cache line.
const ARITY = 4;
const SMALLEST_CAPACITY = 64;

/** A heap by time, then order. Push, pop and removal from the middle are O(log n). */
export class TaskQueue {
  #entries: Entry[] = [];
  /** The entries' times again, so that comparing them does not chase pointers. */
  #times = new Float64Array(SMALLEST_CAPACITY);

  /** The time of the first entry; `Infinity` if there is none. */
  get nextTime(): number {
    return this.#entries.length === 0 ? Infinity : this.#times[0];
  }

  get first(): Entry | undefined {
    return this.#entries[0];
  }

  push(entry: Entry): void {
    const size = this.#entries.length;
    if (size === this.#times.length) this.#resize(size * 2);
    this.#entries.push(entry);
    this.#raise(entry, entry.time, size);
  }

  /** Takes an entry out, if it is queued. */
  remove(entry: Entry): void {
    const hole = entry.position;
    if (hole === NOT_QUEUED) return;
    entry.position = NOT_QUEUED;
    const last = this.#entries.pop() as Entry;
    const size = this.#entries.length;
    if (last !== entry) this.#raise(last, this.#times[size], this.#sink(hole, size));
    if (size > SMALLEST_CAPACITY && size * 4 < this.#times.length) this.#resize(size * 2);
  }

  /** The entries due up to `time`, in no order. It costs only as much as it finds. */
  dueBy(time: number): Entry[] {
    const size = this.#entries.length;
    const found = size > 0 && this.#times[0] <= time ? [0] : [];
    for (const parent of found) {
      const end = Math.min(size, (parent + 1) * ARITY + 1);
      for (let child = parent * ARITY + 1; child < end; child++) {
        if (this.#times[child] <= time) found.push(child);
      }
    }
    return found.map((position) => this.#entries[position]);
  }

  /** Moves a hole down to a leaf. The entry that fills it came from a leaf, so it rarely rises. */
  #sink(hole: number, size: number): number {
    const entries = this.#entries;
    const times = this.#times;
    for (let first = hole * ARITY + 1; first < size; first = hole * ARITY + 1) {
      let best = first;
      for (let child = first + 1, end = Math.min(size, first + ARITY); child < end; child++) {
        const lead = times[best] - times[child];
        if (lead > 0 || (lead === 0 && entries[child].order < entries[best].order)) best = child;
      }
      this.#place(entries[best], times[best], hole);
      hole = best;
    }
    return hole;
  }

  #raise(entry: Entry, time: number, hole: number): void {
    while (hole > 0) {
      const parent = (hole - 1) / ARITY | 0;
      const lead = time - this.#times[parent];
      if (lead > 0 || (lead === 0 && this.#entries[parent].order < entry.order)) break;
      this.#place(this.#entries[parent], this.#times[parent], hole);
      hole = parent;
    }
    this.#place(entry, time, hole);
  }

  #place(entry: Entry, time: number, position: number): void {
    this.#entries[position] = entry;
    this.#times[position] = time;
    entry.position = position;
  }

  #resize(capacity: number): void {
    const times = new Float64Array(capacity);
    times.set(this.#times.subarray(0, this.#entries.length));
    // An array keeps its storage when it is popped, so shrinking takes a copy.
    if (capacity < this.#times.length) this.#entries = this.#entries.slice();
    this.#times = times;
  }
}
