import { Controller } from "../message/names.ts";
import type { Wire } from "../message/packed.ts";
import { CENTRED_BEND, endsAllNotes, startsNote } from "../schedule/keys.ts";
import { HOLD_PEDALS } from "../state/controller_value.ts";
import { MpeMembers } from "./mpe_members.ts";
import type { Rules } from "./options.ts";
import {
  controlSource,
  keySource,
  LETS_GO,
  NO_MESSAGE,
  type Pass,
  sourceOf,
  SOURCES,
} from "./source.ts";

/** Where a source's message goes: the channel, 0 to 15, and the key or controller at bit 8. */
type Target = number;
const NOWHERE = -1;
const UP = -2;
const TIMBRE = 74;
/** Bend, channel pressure and timbre, which in MPE belong to the note on their channel. */
const DIMENSIONS = 3;

/** Applies a route's rules, and remembers where each key and pedal went while it is down. */
export class Transformer {
  rules: Rules;
  readonly #pass: Pass;
  readonly #members = new MpeMembers();
  /** By source: its target, `NOWHERE` if it is down but was left out, or `UP`. */
  readonly #targets = new Int16Array(SOURCES).fill(UP);
  /** By channel of the input: how many of its keys are down that were left out. */
  readonly #leftOut = new Uint8Array(16);
  /** At `from * 16 + to`: how many keys of one channel of the input sound on one of the output. */
  readonly #sounding = new Uint8Array(256);
  /** By channel of the input: a bit for each channel of the output that it has left bent. */
  readonly #bent = new Uint16Array(16);
  /** Expression that waits for the next note of its channel; 0 for none. */
  readonly #withheld = new Int32Array(16 * DIMENSIONS);
  #time = 0;

  constructor(rules: Rules, pass: Pass) {
    this.rules = rules;
    this.#pass = pass;
  }

  feed(wire: Wire, time: number): void {
    this.#time = time;
    if (typeof wire !== "number" || (wire & 0xf0) === 0xf0) {
      const status = typeof wire === "number" ? wire & 0xff : 0xf0;
      if (this.rules.statuses.includes(status)) this.#pass(wire, sourceOf(wire), time);
      return;
    }
    const kind = wire & 0xf0;
    if (startsNote(wire)) this.#startNote(wire);
    else if (kind <= 0x90) this.#endNote(wire);
    else if (kind === 0xa0) this.#pressKey(wire);
    else if (kind === 0xb0) this.#control(wire);
    else if (kind === 0xc0) this.#send(wire, this.#targetOf(wire));
    else this.#express(wire, kind === 0xe0 ? 0 : 1);
  }

  /** For when all that sounds has been ended. */
  forget(): void {
    this.#targets.fill(UP);
    for (const counts of [this.#leftOut, this.#sounding, this.#bent, this.#withheld]) {
      counts.fill(0);
    }
  }

  /** Where the rules send a channel message now. */
  #targetOf(packed: number): Target {
    const { channels, statuses, notes, toChannel, transpose, controllers } = this.rules;
    const [kind, nibble, number] = [packed & 0xf0, packed & 0x0f, packed >> 8 & 0x7f];
    if ((channels >> nibble & 1) === 0 || !statuses.includes(kind)) return NOWHERE;
    const channel = toChannel ?? nibble;
    if (kind >= 0xb0) return channel | (kind === 0xb0 ? controllers[number] : number) << 8;
    const key = number + transpose;
    const passes = number >= notes[0] && number <= notes[1] && key >= 0 && key <= 127;
    return passes ? channel | key << 8 : NOWHERE;
  }

  #send(packed: number, target: Target, letsGo = false): void {
    if (target < 0) return;
    const source = sourceOf(packed) | (letsGo ? LETS_GO : 0);
    this.#pass(packed & 0x7f00f0 | target, source, this.#time);
  }

  #startNote(packed: number): void {
    const [source, nibble, target] = [sourceOf(packed), packed & 0x0f, this.#targetOf(packed)];
    const earlier = this.#targets[source];
    if (earlier !== target && earlier !== UP) this.#endNote(packed & 0xffff);
    if (earlier !== target) this.#setKey(source, target);
    if (target === NOWHERE) return;
    for (let index = nibble * DIMENSIONS; index < (nibble + 1) * DIMENSIONS; index++) {
      if (this.#withheld[index] !== 0) this.#express(this.#withheld[index], index % DIMENSIONS);
    }
    this.#send(packed & 0xffff | this.rules.velocity[packed >> 16] << 16, target);
  }

  #endNote(packed: number): void {
    const source = sourceOf(packed);
    const target = this.#targets[source];
    this.#setKey(source, UP);
    // An end with no start, as of a key that was down before the route began, follows the rules.
    const followsRules = target === UP || !this.rules.statuses.includes(0x90) && target === NOWHERE;
    this.#send(packed, followsRules ? this.#targetOf(packed) : target, true);
  }

  #pressKey(packed: number): void {
    if (!this.rules.statuses.includes(0xa0)) return;
    const target = this.#targets[sourceOf(packed)];
    const followsRules = target === UP || !this.rules.statuses.includes(0x90) && target === NOWHERE;
    this.#send(packed, followsRules ? this.#targetOf(packed) : target);
  }

  #setKey(source: number, target: Target): void {
    this.#countKey(source & 0x0f, this.#targets[source], -1);
    this.#countKey(source & 0x0f, this.#targets[source] = target, 1);
  }

  #countKey(nibble: number, target: Target, step: 1 | -1): void {
    if (target === NOWHERE) this.#leftOut[nibble] += step;
    else if (target !== UP) this.#sounding[nibble << 4 | target & 0x0f] += step;
  }

  #control(packed: number): void {
    const [nibble, controller, value] = [packed & 0x0f, packed >> 8 & 0x7f, packed >> 16];
    const source = sourceOf(packed);
    const [earlier, target] = [this.#targets[source], this.#targetOf(packed)];
    this.#members.control(nibble, controller, value);
    if (earlier !== UP && earlier !== target) {
      // A pedal stays where it went down, until it is more up than down.
      if (value >= 64) return this.#send(packed, earlier);
      this.#targets[source] = UP;
      this.#send(packed & 0xffff, earlier, true);
      if (value === 0) return;
    }
    if (target >= 0 && (HOLD_PEDALS.includes(controller) || HOLD_PEDALS.includes(target >> 8))) {
      this.#targets[source] = value > 0 ? target : UP;
      return this.#send(packed, target, value === 0);
    }
    if (controller === TIMBRE) return this.#express(packed, 2);
    if (controller >= Controller.allSoundOff) return this.#setMode(packed, target);
    this.#send(packed, target);
  }

  /** Passes a channel mode message, and releases what it stands for but does not reach. */
  #setMode(packed: number, target: Target): void {
    const [nibble, controller] = [packed & 0x0f, packed >> 8 & 0x7f];
    const isForKeys = endsAllNotes(controller);
    if (!isForKeys && controller !== Controller.resetAllControllers) {
      return this.#send(packed, target);
    }
    const reached = target >> 8 === controller ? target & 0x0f : NOWHERE;
    const reachedSources: number[] = [];
    for (let number = 0; number < 128; number++) {
      const source = (isForKeys ? keySource : controlSource)(nibble, number);
      const held = this.#targets[source];
      if (isForKeys) this.#setKey(source, UP);
      else this.#targets[source] = UP;
      if (held >= 0 && (held & 0x0f) === reached) reachedSources.push(source);
      else this.#send((isForKeys ? 0x90 : 0xb0) | nibble | number << 8, held, true);
    }
    this.#send(packed, target);
    // A map may have moved these elsewhere, or may drop the message.
    for (const source of reachedSources) this.#pass(NO_MESSAGE, source | LETS_GO, this.#time);
  }

  /** Expression goes where the rules say, and also to the notes of its channel that still sound. */
  #express(packed: number, dimension: number): void {
    const nibble = packed & 0x0f;
    const target = this.#targetOf(packed);
    const isWithheld = target !== NOWHERE && this.#isForAnotherNote(nibble, target & 0x0f);
    this.#withheld[nibble * DIMENSIONS + dimension] = isWithheld ? packed : 0;
    if (isWithheld) return;
    const isBend = dimension === 0;
    const isCentre = (packed & ~0x0f) === CENTRED_BEND;
    const followsNotes = this.rules.statuses.includes(packed & 0xf0);
    const number = dimension === 2 ? this.rules.controllers[TIMBRE] : packed >> 8 & 0x7f;
    for (let channel = 0; channel < 16; channel++) {
      const isWanted = (target !== NOWHERE && (target & 0x0f) === channel) ||
        (followsNotes && this.#sounding[nibble << 4 | channel] > 0) ||
        (isCentre && (this.#bent[nibble] >> channel & 1) === 1);
      if (!isWanted) continue;
      if (isCentre) this.#bent[nibble] &= ~(1 << channel);
      else if (isBend) this.#bent[nibble] |= 1 << channel;
      this.#send(packed, channel | number << 8);
    }
  }

  /** Whether a channel's expression belongs to an MPE note that this route does not play. */
  #isForAnotherNote(nibble: number, channel: number): boolean {
    let isShared = false;
    for (let other = 0; other < 16; other++) {
      if (this.#sounding[nibble << 4 | other] > 0) return false;
      isShared ||= this.#sounding[other << 4 | channel] > 0;
    }
    const [isMember, playsLeftOut] = [this.#members.has(nibble), this.#leftOut[nibble] > 0];
    // Without a configuration, only notes on several channels at once give an MPE controller away.
    return isMember ? playsLeftOut || isShared : playsLeftOut && isShared;
  }
}
