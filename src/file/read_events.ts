import { hex } from "../message/check.ts";
import { SHORT_LENGTHS } from "../message/table.ts";
import { MAX_DELTA, MAX_EVENTS } from "./limits.ts";
import { MessagePool } from "./message_pool.ts";
import { decodeMeta, META } from "./meta.ts";
import { refuse, type Repairs } from "./repairs.ts";
import { closingEnd, endsAtF7 } from "./sysex_length.ts";
import { escapeMessage, sysexMessage } from "./sysex_packets.ts";
import { TEXT_TYPES, type TextReader } from "./text.ts";
import type { FileMessage, TrackEvent } from "./types.ts";

/** Reads the events of a file's tracks, one track after another. */
export class EventReader {
  /** The next byte to read. */
  at = 0;
  /** The tick reached. */
  tick = 0;
  readonly #bytes: Uint8Array;
  readonly #repairs: Repairs;
  readonly #texts: TextReader;
  readonly #pool: MessagePool;
  #limit = 0;
  /** It outlives meta and SysEx events: the standard says otherwise, but real files count on it. */
  #runningStatus = 0;
  /** Serves every track in turn: growing a new array for each would make much garbage. */
  readonly #events: TrackEvent[] = [];
  #count = 0;
  #room = MAX_EVENTS;

  constructor(bytes: Uint8Array, repairs: Repairs, texts: TextReader) {
    this.#bytes = bytes;
    this.#repairs = repairs;
    this.#texts = texts;
    this.#pool = new MessagePool(bytes.length);
  }

  /** Turns to a new track. */
  begin(start: number, limit: number): void {
    this.at = start;
    this.#limit = limit;
    this.tick = this.#runningStatus = this.#count = 0;
  }

  /** Gives the events of the track, with an end of track at the tick reached. */
  finish(): TrackEvent[] {
    this.#events[this.#count++] = { tick: this.tick, message: { type: "endOfTrack" } };
    this.#room -= this.#count;
    return this.#events.slice(0, this.#count);
  }

  /** Reads up to an end of track, which it leaves out. Gives false if the bytes run out first. */
  read(): boolean {
    for (;;) {
      this.#readPlainEvents();
      // One place is kept for the end of the track.
      if (this.#count >= this.#room) refuse(`it has more than ${MAX_EVENTS} events`);
      if (this.at >= this.#limit) return false;
      const message = this.#readAnyEvent();
      if (message?.type === "endOfTrack") return true;
      if (message !== undefined) this.#events[this.#count++] = { tick: this.tick, message };
    }
  }

  /**
   * Nearly all of a file is sound channel messages at most two bytes of time apart. This reads
   * those in local variables, and stops before anything else.
   */
  #readPlainEvents(): void {
    const bytes = this.#bytes;
    const events = this.#events;
    const pool = this.#pool;
    const room = this.#room;
    const lastSafeStart = this.#limit - 5;
    let { at, tick } = this;
    let count = this.#count;
    let status = this.#runningStatus;
    while (at <= lastSafeStart && count < room) {
      let next = at;
      let delta = bytes[next++];
      if (delta > 0x7f) {
        if (bytes[next] > 0x7f) break;
        delta = (delta & 0x7f) << 7 | bytes[next++];
      }
      const found = bytes[next] > 0x7f ? bytes[next++] : status;
      if (found === 0 || found >= 0xf0) break;
      let data = bytes[next++];
      if ((found & 0xe0) !== 0xc0) data |= bytes[next++] << 8;
      if ((data & 0x8080) !== 0) break;
      at = next;
      status = found;
      tick += delta;
      events[count++] = { tick, message: pool.get(status | data << 8) };
    }
    this.at = at;
    this.tick = tick;
    this.#count = count;
    this.#runningStatus = status;
  }

  #readAnyEvent(): FileMessage | undefined {
    const bytes = this.#bytes;
    const start = this.at;
    let delta = this.#readQuantity();
    if (this.at - start > 4 && this.at < this.#limit) {
      if (delta > MAX_DELTA) delta = 0;
      this.#repairs.add("deltaTime", start, "a delta time is over four bytes", `read as ${delta}`);
    }
    if (this.#runningStatus === 0) this.#skipStrayData();
    if (this.at >= this.#limit) return this.#cutOff(start);
    const status = bytes[this.at] > 0x7f ? bytes[this.at++] : this.#runningStatus;
    const metaType = status === 0xff ? bytes[this.at++] : undefined;
    const hasLength = status === 0xff || status === 0xf0 || status === 0xf7;
    const lengthAt = this.at;
    let length = hasLength ? this.#readQuantity() : Math.max(SHORT_LENGTHS[status] - 1, 0);
    if (status === 0xf0) length = this.#sysexLength(lengthAt, length);
    const from = this.at;
    if (from + length > this.#limit) {
      // An end of track that lacks only its length still says how long the track is.
      if (metaType === META.endOfTrack) this.tick += delta;
      return this.#cutOff(start);
    }
    this.at += length;
    this.tick += delta;
    if (metaType !== undefined) return this.#metaMessage(metaType, from, start);
    if (!hasLength) return this.#shortMessage(status, from);
    return (status === 0xf0 ? sysexMessage : escapeMessage)(bytes.slice(from, this.at));
  }

  /** A variable-length number; Infinity if the track ends inside it. */
  #readQuantity(): number {
    for (let value = 0; this.at < this.#limit;) {
      const byte = this.#bytes[this.at++];
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    return Infinity;
  }

  /** The true length of the SysEx at `this.at`, which steps back if no length was written. */
  #sysexLength(lengthAt: number, length: number): number {
    const bytes = this.#bytes;
    const from = this.at;
    const claimed = from + length;
    const end = closingEnd(bytes, from, this.#limit);
    if (end === undefined || end === claimed) return length;
    const place = { from, claimed, limit: this.#limit, runningStatus: this.#runningStatus };
    if (!endsAtF7(bytes, end, place)) return length;
    // A length that is off by one has miscounted F0 or F7. Any other is the manufacturer's ID.
    const isMissing = from === lengthAt + 1 && Math.abs(end - claimed) > 1;
    const fault = isMissing ? "a SysEx has no length" : `a SysEx claims a length of ${length}`;
    this.#repairs.add("sysexLength", lengthAt, fault, "read up to its F7");
    if (isMissing) this.at = lengthAt;
    return end - this.at;
  }

  #skipStrayData(): void {
    const start = this.at;
    while (this.at < this.#limit && this.#bytes[this.at] < 0x80) this.at++;
    if (this.at === start) return;
    this.#repairs.add("strayBytes", start, "data comes before any status byte", "skipped");
  }

  #cutOff(start: number): undefined {
    this.#repairs.add("cutOff", start, "an event is cut off", "dropped");
    this.at = this.#limit;
  }

  #metaMessage(metaType: number, from: number, start: number): FileMessage | undefined {
    if (metaType >= 1 && metaType <= TEXT_TYPES.length) {
      return this.#texts.read(TEXT_TYPES[metaType - 1], this.#bytes, from, this.at);
    }
    const message = decodeMeta(metaType, this.#bytes.slice(from, this.at));
    if (message.type === "endOfTrack" && this.at > from) {
      this.#repairs.add("endOfTrack", from, "the end of track holds data", "dropped");
    }
    if (message.type !== "tempo" || message.microsecondsPerQuarter > 0) return message;
    this.#repairs.add("zeroTempo", start, "a tempo is zero", "ignored");
  }

  #shortMessage(status: number, from: number): FileMessage {
    if (status < 0xf0) this.#runningStatus = status;
    else {
      const fault = `system message ${hex(status)} stands outside an escape`;
      this.#repairs.add("systemMessage", from - 1, fault, "kept");
      if (SHORT_LENGTHS[status] === 0) return escapeMessage(Uint8Array.of(status));
    }
    let packed = status;
    for (let at = from; at < this.at; at++) {
      const byte = this.#bytes[at];
      if (byte > 0x7f) this.#repairs.add("dataByte", at, `a data byte is ${byte}`, "read as 127");
      packed |= Math.min(byte, 0x7f) << 8 * (at - from + 1);
    }
    return this.#pool.get(packed);
  }
}
