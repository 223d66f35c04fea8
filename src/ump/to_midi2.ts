import { Controller, Rpn } from "../message/names.ts";
import { ParameterChannel } from "../scan/parameter_channel.ts";
import type { ParameterChange } from "../scan/types.ts";
import { spread14 } from "./midi2_voice.ts";
import type { PacketWriter } from "./packet_writer.ts";
import { widen, widenParameter } from "./scale.ts";

const WIDE = Int32Array.from({ length: 128 }, (_, value) => widen(value, 7));
/** The scanner's timeouts are not used, so it needs no time. */
const NO_CLOCK = { now: (): number => 0 };

/** Translates MIDI 1.0 channel messages to MIDI 2.0 packets (M2-104 D.3). */
export class Midi2Translator {
  /** One bit for each channel that holds the MSB of a parameter's value. */
  holdingChannels = 0;
  /** Of those, the channel whose MSB is an MPE configuration, which resets other channels. */
  #configuringChannels = 0;
  readonly #out: PacketWriter;
  #parameters: ParameterChannel[] = [];
  /** The bank of each channel as two bytes, and one bit for each whose bank has yet to be sent. */
  readonly #banks = new Uint16Array(16);
  #newBanks = 0;

  constructor(out: PacketWriter) {
    this.#out = out;
    this.reset();
  }

  /** Takes a channel message as `status | data1 << 8 | data2 << 16`. */
  take(packed: number): void {
    const status = packed & 0xff;
    const index = status & 0x0f;
    const first = packed >> 8 & 0x7f;
    const second = packed >> 16;
    const kind = status >> 4;
    if (this.#configuringChannels !== 0) this.release(this.#configuringChannels & ~(1 << index));
    if (kind === 0xb && this.#takeControl(index, first, second)) return;
    // A held bend range must arrive before the notes that it is for.
    if (this.holdingChannels !== 0) this.release(kind === 0x9 ? 0xffff : 1 << index);
    let head = status << 16 | first << 8;
    let data = WIDE[second];
    if (kind <= 0x9) {
      // MIDI 2.0 has no note start that ends a note.
      if (kind === 0x9 && second === 0) {
        head ^= 0x10 << 16;
        data = WIDE[64];
      }
      data &= ~0xffff;
    } else if (kind === 0xc) {
      const hasBank = this.#newBanks >> index & 1;
      this.#newBanks &= ~(1 << index);
      head = status << 16 | hasBank;
      data = first << 24 | hasBank * this.#banks[index];
    } else if (kind >= 0xd) {
      head = status << 16;
      data = kind === 0xd ? WIDE[first] : widen(second << 7 | first, 14) | 0;
    }
    this.#out.midi2(head, data);
  }

  /** Sends the MSBs that these channels hold. An LSB that still comes sends the value again. */
  release(channels = 0xffff): void {
    for (let index = 0; (this.holdingChannels & channels) !== 0; index++) {
      if ((this.holdingChannels & channels) >> index & 1) {
        this.#send(index, this.#parameters[index].takeLsb(0, 0, NO_CLOCK));
      }
    }
  }

  reset(): void {
    this.release();
    this.#parameters = Array.from({ length: 16 }, (_, index) => new ParameterChannel(index + 1));
    this.#banks.fill(0);
    this.#newBanks = 0;
  }

  /** Gives false for a controller that has a packet of its own. */
  #takeControl(index: number, controller: number, value: number): boolean {
    const scanner = this.#parameters[index];
    if (controller === Controller.bankSelect || controller === Controller.bankSelectLsb) {
      const bank = this.#banks[index];
      this.#banks[index] = controller === 0 ? value << 8 | bank & 0xff : bank & 0xff00 | value;
      this.#newBanks |= 1 << index;
    } else if (controller === Controller.dataEntry) {
      this.#takeMsb(index, value);
    } else if (controller === Controller.dataEntryLsb) {
      this.#send(index, scanner.takeLsb(value, 0, NO_CLOCK));
    } else if (controller >= Controller.nrpnLsb && controller <= Controller.rpnMsb) {
      const isMsb = (controller & 1) === 1;
      this.#send(index, scanner.takeNumberByte(value, isMsb, controller >= Controller.rpnLsb));
    } else {
      if (controller === Controller.resetAllControllers) this.#deselect(index);
      return false;
    }
    return true;
  }

  #takeMsb(index: number, value: number): void {
    const scanner = this.#parameters[index];
    this.#send(index, scanner.takeMsb(value, 0, NO_CLOCK));
    if (!scanner.holdsHalf) return;
    this.holdingChannels |= 1 << index;
    if (index !== 0 && index !== 15) return;
    const held = scanner.clone().stopWaiting();
    if (!held?.registered || held.number !== Rpn.mpeConfiguration) return;
    // An MPE configuration keeps its place among the messages of all channels.
    this.release(~(1 << index));
    this.#configuringChannels = 1 << index;
  }

  #deselect(index: number): void {
    this.release(1 << index);
    this.#parameters[index] = new ParameterChannel(index + 1);
  }

  /** Takes what a channel's scanner gave for a byte, which ends the wait of any earlier MSB. */
  #send(index: number, changes: readonly ParameterChange[]): void {
    this.holdingChannels &= ~(1 << index);
    this.#configuringChannels &= ~(1 << index);
    if (changes.length === 0) return;
    const { registered, number, value, bits } = changes[0];
    this.#out.midi2(
      ((registered ? 0x20 : 0x30) | index) << 16 | spread14(number),
      widenParameter(registered, number, value << 14 - bits) | 0,
    );
  }
}
