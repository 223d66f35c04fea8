import { DEFAULT_MAX_SYSEX_BYTES } from "../codec/decoder.ts";
import { checkFunction, checkInteger, checkKnownOptions, show } from "../message/check.ts";
import { fromPacked } from "../message/packed.ts";
import { SHORT_LENGTHS } from "../message/table.ts";
import type { Message } from "../message/types.ts";
import { unpackMidi2 } from "./midi2_voice.ts";
import { MIDI1_VOICE, MIDI2_VOICE, SYSEX, SYSTEM, UTILITY, WORDS_IN_PACKET } from "./packet.ts";
import { SysexAssembler } from "./sysex_assembler.ts";
import { toMidi1 } from "./to_midi1.ts";
import type { Midi2Message, UmpEvent, UmpProblem } from "./types.ts";

/** The settings of a {@linkcode UmpDecoder}. */
export interface UmpDecoderOptions {
  /** The most bytes of one SysEx, in each group, up to 1 GiB. The default is 1 MiB. */
  readonly maxSysexBytes?: number;
  /** Hears of all packets that are skipped, once their chunk is decoded. */
  readonly onProblem?: (problem: UmpProblem) => void;
}

/**
 * Turns Universal MIDI Packets into messages, however their words are cut into chunks.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn } from "@tactus/midi";
 * import { UmpDecoder } from "@tactus/midi/ump";
 *
 * const decoder = new UmpDecoder();
 * assertEquals(decoder.decode([0x42903c00]), []);
 * assertEquals(decoder.decode([0xffff0000]), [{ group: 3, message: noteOn(1, 60, 127) }]);
 * ```
 */
export class UmpDecoder {
  readonly #assemblers: readonly SysexAssembler[];
  readonly #onProblem: UmpDecoderOptions["onProblem"];
  readonly #problems: UmpProblem[] = [];
  /** The packet in progress, how many of its words have come, and where it starts. */
  readonly #packet = new Uint32Array(4);
  #length = 0;
  #offset = 0;

  /** Starts at the beginning of a packet. */
  constructor(options: UmpDecoderOptions = {}) {
    const action = "create a UMP decoder";
    checkKnownOptions(action, options, ["maxSysexBytes", "onProblem"]);
    const { maxSysexBytes = DEFAULT_MAX_SYSEX_BYTES, onProblem } = options;
    checkInteger(action, "maxSysexBytes", maxSysexBytes, 0, 2 ** 30);
    if (onProblem !== undefined) checkFunction(action, "onProblem", onProblem);
    this.#onProblem = onProblem;
    this.#assemblers = Array.from({ length: 16 }, (_, index) => {
      const subject = `SysEx in group ${index + 1}`;
      return new SysexAssembler(maxSysexBytes, (kind, what) => this.#note(kind, subject, what));
    });
  }

  /** The messages that this chunk completes, translated to MIDI 1.0. */
  decode(words: Uint32Array | readonly number[]): UmpEvent[] {
    return this.#decode(words, true) as UmpEvent[];
  }

  /** As `decode`, but MIDI 2.0 channel messages keep their own types and full resolution. */
  decodeMidi2(words: Uint32Array | readonly number[]): UmpEvent<Message | Midi2Message>[] {
    return this.#decode(words, false);
  }

  /** Ends the stream: reports an unfinished packet or SysEx, and starts afresh. */
  end(): void {
    if (this.#length > 0) this.#notePacket("incompletePacket", "is cut off");
    for (const assembler of this.#assemblers) assembler.end();
    this.#length = this.#offset = 0;
    this.#reportProblems();
  }

  #decode(
    words: Uint32Array | readonly number[],
    translates: boolean,
  ): UmpEvent<Message | Midi2Message>[] {
    checkWords(words);
    const events: UmpEvent<Message | Midi2Message>[] = [];
    const packet = this.#packet;
    for (let index = 0; index < words.length; index++) {
      packet[this.#length++] = words[index];
      if (this.#length < WORDS_IN_PACKET[packet[0] >>> 28]) continue;
      const group = (packet[0] >> 24 & 0x0f) + 1;
      for (const message of this.#read(packet[0], packet[1], translates)) {
        events.push({ group, message });
      }
      this.#offset += this.#length;
      this.#length = 0;
    }
    this.#reportProblems();
    return events;
  }

  #read(head: number, data: number, translates: boolean): (Message | Midi2Message)[] {
    switch (head >>> 28) {
      case UTILITY:
        // Padding and time stamps carry no music.
        return [];
      case SYSTEM:
      case MIDI1_VOICE:
        return this.#readMidi1(head);
      case SYSEX: {
        const bytes = this.#assemblers[head >> 24 & 0x0f].take(head, data);
        return bytes === undefined ? [] : [{ type: "sysex", data: bytes }];
      }
      case MIDI2_VOICE: {
        const message = unpackMidi2(head, data);
        if (message === undefined) return this.#notePacket("unknownPacket", "has no known status");
        if (!translates) return [message];
        const messages = toMidi1(message);
        if (messages.length > 0) return messages;
        return this.#notePacket("untranslatable", `is a ${message.type} with no MIDI 1.0 form`);
      }
      default:
        return this.#notePacket("unknownPacket", "has a type that is not read");
    }
  }

  #readMidi1(head: number): Message[] {
    const status = head >> 16 & 0xff;
    const length = SHORT_LENGTHS[status];
    const packed = status | (length > 1 ? head & 0xff00 : 0) | (length > 2 ? head & 0xff : 0) << 16;
    const fitsType = (status >= 0xf0) === (head >>> 28 === SYSTEM);
    if (length > 0 && fitsType && (packed & 0x808000) === 0) return [fromPacked(packed)];
    return this.#notePacket("malformedPacket", "holds no MIDI 1.0 message of its type");
  }

  #notePacket(kind: UmpProblem["kind"], what: string): [] {
    this.#note(kind, `Packet ${this.#packet[0].toString(16).toUpperCase()}`, what);
    return [];
  }

  #note(kind: UmpProblem["kind"], subject: string, what: string): void {
    if (this.#onProblem === undefined) return;
    this.#problems.push({ kind, offset: this.#offset, description: `${subject} ${what}` });
  }

  #reportProblems(): void {
    for (const problem of this.#problems.splice(0)) this.#onProblem?.(problem);
  }
}

function checkWords(words: Uint32Array | readonly number[]): void {
  if (words instanceof Uint32Array) return;
  if (!Array.isArray(words)) {
    const received = ArrayBuffer.isView(words) ? `a ${words.constructor.name}` : show(words);
    throw new TypeError(
      `Cannot decode packets as words must be a Uint32Array or an array: received ${received}`,
    );
  }
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (typeof word === "number" && word >>> 0 === word) continue;
    checkInteger("decode packets", `words[${index}]`, word, 0, 2 ** 32 - 1);
  }
}
