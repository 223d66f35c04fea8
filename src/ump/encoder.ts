import { type Clock, systemClock } from "../clock/clock.ts";
import {
  badNumber,
  checkDuration,
  checkFunction,
  checkInteger,
  checkKnownOptions,
} from "../message/check.ts";
import { toWire } from "../message/packed.ts";
import { checkMessage } from "../message/table.ts";
import type { Message, Sysex } from "../message/types.ts";
import { isResetSysex } from "../state/reset_sysex.ts";
import { isMidi2Message, packMidi2 } from "./midi2_voice.ts";
import { PacketWriter } from "./packet_writer.ts";
import { toMidi1 } from "./to_midi1.ts";
import { Midi2Translator } from "./to_midi2.ts";
import type { Midi2Message } from "./types.ts";

/** The settings of a {@linkcode UmpEncoder}. */
export interface UmpEncoderOptions {
  /** 1 to 16. The default is 1. */
  readonly group?: number;
  /** Whether channel messages become MIDI 1.0 or MIDI 2.0 packets. The default is 2. */
  readonly protocol?: 1 | 2;
  /** For live use: gets what `flush()` gives, once an MSB has waited `timeout` for its LSB. */
  readonly onTimeout?: (words: Uint32Array) => void;
  /** In milliseconds. The default is 25. */
  readonly timeout?: number;
  /** The clock of the timeout. The default is the system clock. */
  readonly clock?: Clock;
}

/** Stands for a message that is not a short MIDI 1.0 one. */
const NOT_SHORT = -1;
const SYSTEM_RESET = 0xff;

/**
 * Turns messages into Universal MIDI Packets, and translates them to the protocol in use.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { noteOn } from "@tactus/midi";
 * import { UmpEncoder } from "@tactus/midi/ump";
 *
 * assertEquals([...new UmpEncoder().encode(noteOn(1, 60, 127))], [0x40903c00, 0xffff0000]);
 * ```
 */
export class UmpEncoder {
  readonly #out: PacketWriter;
  /** Absent with protocol 1, which needs no translation. */
  readonly #translator: Midi2Translator | undefined;
  readonly #startTimer: (() => () => void) | undefined;
  #cancelTimer: (() => void) | undefined;

  /** Starts with no bank and no parameter selected. */
  constructor(options: UmpEncoderOptions = {}) {
    const action = "create a UMP encoder";
    checkKnownOptions(action, options, ["group", "protocol", "onTimeout", "timeout", "clock"]);
    const { group = 1, protocol = 2, onTimeout, timeout = 25, clock = systemClock } = options;
    this.#out = new PacketWriter(checkInteger(action, "group", group, 1, 16));
    if (protocol !== 1 && protocol !== 2) throw badNumber(action, "protocol", "1 or 2", protocol);
    if (protocol === 2) this.#translator = new Midi2Translator(this.#out);
    if (onTimeout === undefined && options.timeout === undefined) return;
    checkFunction(action, "onTimeout", onTimeout);
    checkDuration(action, "timeout", timeout);
    checkFunction(action, "clock.setTimer", clock?.setTimer);
    this.#startTimer = () =>
      clock.setTimer(clock.now() + timeout, () => {
        const words = this.flush();
        if (words.length > 0) onTimeout?.(words);
      });
  }

  /**
   * The packets for a message, or for several. With protocol 2, a bank waits for its program and a
   * parameter for its value, so there may be none. If a message is bad, it throws and takes none.
   *
   * The words of a single message never change, but share their `buffer` with other results: call
   * `slice()` before you use or transfer that. The words of an array have a buffer of their own.
   */
  encode(message: Message | Midi2Message | readonly (Message | Midi2Message)[]): Uint32Array {
    if (Array.isArray(message)) return this.#encodeAll(message);
    this.#write(message as Message, this.#check(message as Message));
    if (this.#startTimer !== undefined) this.#updateTimer();
    return this.#out.takeView();
  }

  /** The packets for the parameters whose MSB still waits for an LSB. */
  flush(): Uint32Array {
    this.#translator?.release();
    this.#updateTimer();
    return this.#out.takeCopy();
  }

  #encodeAll(messages: readonly (Message | Midi2Message)[]): Uint32Array {
    const packed = new Int32Array(messages.length);
    for (let index = 0; index < packed.length; index++) {
      packed[index] = this.#check(messages[index]);
    }
    for (let index = 0; index < packed.length; index++) this.#write(messages[index], packed[index]);
    this.#updateTimer();
    return this.#out.takeCopy();
  }

  /** Throws for a bad message. Gives a short MIDI 1.0 one packed. */
  #check(message: Message | Midi2Message): number {
    const packed = packChannelMessage(message as Message);
    return packed === NOT_SHORT ? this.#checkOther(message) : packed;
  }

  #checkOther(message: Message | Midi2Message): number {
    if (isMidi2Message(message)) {
      packMidi2(message);
      if (this.#translator !== undefined || toMidi1(message).length > 0) return NOT_SHORT;
      throw new TypeError(`Cannot encode this ${message.type} as it has no form in protocol 1`);
    }
    if (message?.type !== "sysex") return toWire("encode", message) as number;
    checkMessage("encode", message);
    return NOT_SHORT;
  }

  #write(message: Message | Midi2Message, packed: number): void {
    const translator = this.#translator;
    if (packed === NOT_SHORT) return this.#writeLong(message as Sysex | Midi2Message);
    if (translator !== undefined && (packed & 0xff) < 0xf0) return translator.take(packed);
    if (packed === SYSTEM_RESET) translator?.reset();
    this.#out.midi1(packed);
  }

  #writeLong(message: Sysex | Midi2Message): void {
    this.#translator?.release();
    if (message.type === "sysex") {
      if (isResetSysex(message.data)) this.#translator?.reset();
      this.#out.sysex(message.data);
    } else if (this.#translator !== undefined) {
      this.#out.midi2(...packMidi2(message));
    } else {
      for (const each of toMidi1(message)) this.#out.midi1(toWire("encode", each) as number);
    }
  }

  #updateTimer(): void {
    if (this.#translator?.holdingChannels) {
      this.#cancelTimer ??= this.#startTimer?.();
    } else {
      this.#cancelTimer?.();
      this.#cancelTimer = undefined;
    }
  }
}

/** Packs a well-formed channel message, several times faster than `toWire` and its table. */
function packChannelMessage(message: Message): number {
  switch (message?.type) {
    case "noteOn":
      return pack(0x90, message.channel, message.note, message.velocity);
    case "noteOff":
      return pack(0x80, message.channel, message.note, message.velocity);
    case "controlChange":
      return pack(0xb0, message.channel, message.controller, message.value);
    case "polyPressure":
      return pack(0xa0, message.channel, message.note, message.pressure);
    case "programChange":
      return pack(0xc0, message.channel, message.program, 0);
    case "channelPressure":
      return pack(0xd0, message.channel, message.pressure, 0);
    case "pitchBend": {
      const { channel, value } = message;
      if ((value | 0) !== value) return NOT_SHORT;
      return pack(0xe0, channel, value & 0x7f, value + 8192 >> 7);
    }
    default:
      return NOT_SHORT;
  }
}

function pack(status: number, channel: number, first: number, second: number): number {
  const index = channel - 1 & 0x0f;
  const isValid = index + 1 === channel && (first & 0x7f) === first && (second & 0x7f) === second;
  return isValid ? status | index | first << 8 | second << 16 : NOT_SHORT;
}
