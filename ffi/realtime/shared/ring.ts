// Each index has a cache line of its own. They count bytes, and wrap at 32 bits.
const WRITTEN = 0;
const READ = 16;
const HEAD_BYTES = 128;

// A record is 32 bytes, then its payload, padded to 32, so only a payload can wrap.
const RECORD_BYTES = 32;
const TAG = 0;
const WORD = 1;
const PACKED = 2;
const PAYLOAD_BYTES = 3;
const TIME = 2;
const DURATION = 3;

/** The fields of a record. What they mean depends on its kind. */
export interface RingRecord {
  kind: number;
  port: number;
  word: number;
  packed: number;
  time: number;
  duration: number;
  payload: Uint8Array | undefined;
}

const padded = (payloadBytes: number): number => RECORD_BYTES + (payloadBytes + 31 & ~31);

/** Records in shared memory, from one writing thread to one reading thread, without locks. */
export class Ring {
  readonly #indexes: Int32Array;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  readonly #floats: Float64Array;
  readonly #record: RingRecord = {
    kind: 0,
    port: 0,
    word: 0,
    packed: 0,
    time: 0.5,
    duration: 0.5,
    payload: undefined,
  };

  /** `capacity` is a power of two. */
  static allocate(capacity: number): SharedArrayBuffer {
    return new SharedArrayBuffer(HEAD_BYTES + capacity);
  }

  constructor(buffer: SharedArrayBuffer) {
    this.#indexes = new Int32Array(buffer, 0, HEAD_BYTES / 4);
    this.#bytes = new Uint8Array(buffer, HEAD_BYTES);
    this.#words = new Int32Array(buffer, HEAD_BYTES);
    this.#floats = new Float64Array(buffer, HEAD_BYTES);
  }

  get written(): number {
    return Atomics.load(this.#indexes, WRITTEN);
  }

  get isEmpty(): boolean {
    return this.written === Atomics.load(this.#indexes, READ);
  }

  /** Touches every page, so that memory does not creep up as the ring first goes round. */
  prefault(): void {
    this.#bytes.fill(0);
  }

  /** False if there is no room. */
  write(
    kind: number,
    port: number,
    word: number,
    packed: number,
    time: number,
    duration: number,
    payload?: Uint8Array,
  ): boolean {
    const capacity = this.#bytes.length;
    const written = this.written;
    const size = padded(payload?.length ?? 0);
    if ((written - Atomics.load(this.#indexes, READ) | 0) + size > capacity) return false;
    const at = written & capacity - 1;
    this.#words[(at >> 2) + TAG] = kind | port << 8;
    this.#words[(at >> 2) + WORD] = word;
    this.#words[(at >> 2) + PACKED] = packed;
    this.#words[(at >> 2) + PAYLOAD_BYTES] = payload?.length ?? 0;
    this.#floats[(at >> 3) + TIME] = time;
    this.#floats[(at >> 3) + DURATION] = duration;
    if (payload !== undefined) {
      const start = at + RECORD_BYTES & capacity - 1;
      this.#bytes.set(payload.subarray(0, capacity - start), start);
      this.#bytes.set(payload.subarray(capacity - start));
    }
    Atomics.store(this.#indexes, WRITTEN, written + size);
    return true;
  }

  /** The next record before `end`. The next call uses the object again, but not its payload. */
  read(end: number = this.written): RingRecord | undefined {
    const capacity = this.#bytes.length;
    const read = Atomics.load(this.#indexes, READ);
    if (read === end) return undefined;
    const at = read & capacity - 1;
    const record = this.#record;
    const tag = this.#words[(at >> 2) + TAG];
    const length = this.#words[(at >> 2) + PAYLOAD_BYTES];
    record.kind = tag & 0xff;
    record.port = tag >>> 8;
    record.word = this.#words[(at >> 2) + WORD];
    record.packed = this.#words[(at >> 2) + PACKED];
    record.time = this.#floats[(at >> 3) + TIME];
    record.duration = this.#floats[(at >> 3) + DURATION];
    record.payload = undefined;
    if (length > 0) {
      const start = at + RECORD_BYTES & capacity - 1;
      const first = this.#bytes.subarray(start, start + length);
      record.payload = new Uint8Array(length);
      record.payload.set(first);
      record.payload.set(this.#bytes.subarray(0, length - first.length), first.length);
    }
    Atomics.store(this.#indexes, READ, read + padded(length));
    return record;
  }
}
