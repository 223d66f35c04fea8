import {
  checkBoolean,
  checkChannel,
  checkFunction,
  checkInteger,
  checkOptions,
} from "../message/check.ts";
import { Controller } from "../message/names.ts";
import type { Message } from "../message/types.ts";
import { isControlChange } from "../scan/feed.ts";
import { valueOf } from "./cell.ts";
import {
  ChannelControls,
  type ControlRules,
  NO_KEY,
  NRPN_KEYS,
  RPN_KEYS,
} from "./channel_controls.ts";
import { checkReadable, controllerValue } from "./controller_value.ts";
import type { ControllerStateChange, ControllerStateOptions } from "./types.ts";

/**
 * The controllers, RPNs and NRPNs of 16 channels, for code that plays the part of an instrument.
 * It knows no default values: each read supplies one. Unless an option says otherwise, it tracks
 * only what has been read.
 *
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { controlChange, Controller, ControllerState } from "@tactus/midi";
 *
 * const state = new ControllerState();
 * assertEquals(state.read(1, Controller.volume, 100 << 7), 100 << 7);
 * state.feed(controlChange(1, Controller.volume, 90));
 * assertEquals(state.read(1, Controller.volume, 100 << 7), 90 << 7);
 * ```
 */
export class ControllerState {
  readonly #rules: ControlRules;
  readonly #baseChannel: number | null;
  readonly #onChange: ControllerStateOptions["onChange"];
  #channels: ChannelControls[] = [];
  #isOmni = true;
  #isMono = false;
  #monoChannels = 0;

  /** Starts in mode 1, with nothing written and no parameter selected. */
  constructor(options: ControllerStateOptions = {}) {
    const action = "create a controller state";
    checkOptions(action, options);
    const flag = (name: keyof ControlRules) => checkBoolean(action, name, options[name] ?? false);
    this.#rules = {
      acceptAnyController: flag("acceptAnyController"),
      acceptAnyNrpn: flag("acceptAnyNrpn"),
      msbClearsLsb: flag("msbClearsLsb"),
    };
    const { baseChannel = 1, onChange } = options;
    if (baseChannel !== null) checkInteger(action, "baseChannel", baseChannel, 1, 16);
    if (onChange !== undefined) checkFunction(action, "onChange", onChange);
    this.#baseChannel = baseChannel;
    this.#onChange = onChange;
    this.reset();
  }

  /** 1 is Omni On and Poly, 2 Omni On and Mono, 3 Omni Off and Poly, 4 Omni Off and Mono. */
  get mode(): 1 | 2 | 3 | 4 {
    if (this.#isOmni) return this.#isMono ? 2 : 1;
    return this.#isMono ? 4 : 3;
  }

  /** Takes the next message. All but control changes are passed over. */
  feed(message: Message | { readonly type: string }): void {
    if (!isControlChange("track", message)) return;
    const { channel, controller, value } = message;
    if (controller >= Controller.allSoundOff) return this.#takeMode(channel, controller, value);
    const key = this.#channels[channel - 1].write(controller, value);
    if (key !== NO_KEY) this.#onChange?.(changeOf(channel, key));
  }

  /**
   * The value of a controller: 14 bits for 0 to 31 (with the LSB, 32 to 63, in it), 0 or 127 for
   * the switches 64 to 69, and 7 bits for the rest. A value or half that is still unknown takes
   * `fallback`, which has as many bits, and keeps it.
   */
  read(channel: number, controller: number, fallback: number): number {
    const controls = this.#channels[checkChannel("read a controller", channel) - 1];
    checkReadable(controller);
    const shift = controller < 32 ? 0 : 7;
    checkInteger("read a controller", "fallback", fallback, 0, 16383 >> shift);
    return controllerValue(controller, valueOf(controls.settle(controller, fallback << shift), 0));
  }

  /** The 14-bit value of a registered parameter, with `fallback` as in `read`. */
  readRpn(channel: number, number: number, fallback: number): number {
    return this.#readParameter("read an RPN", channel, RPN_KEYS, number, fallback);
  }

  /** The 14-bit value of a non-registered parameter, with `fallback` as in `read`. */
  readNrpn(channel: number, number: number, fallback: number): number {
    return this.#readParameter("read an NRPN", channel, NRPN_KEYS, number, fallback);
  }

  /** Forgets everything, also what was read, and tells no listener. */
  reset(): void {
    this.#channels = Array.from({ length: 16 }, () => new ChannelControls(this.#rules));
    this.#isOmni = true;
    this.#isMono = false;
    this.#monoChannels = 0;
  }

  #readParameter(
    action: string,
    channel: number,
    firstKey: number,
    number: number,
    fallback: number,
  ): number {
    const controls = this.#channels[checkChannel(action, channel) - 1];
    checkInteger(action, "number", number, 0, 16383);
    checkInteger(action, "fallback", fallback, 0, 16383);
    return valueOf(controls.settle(firstKey + number, fallback), 0);
  }

  #takeMode(channel: number, controller: number, value: number): void {
    switch (controller) {
      case Controller.allSoundOff:
        return this.#onChange?.({ type: "allSoundOff", channel });
      case Controller.resetAllControllers:
        this.#channels[channel - 1].resetControllers();
        this.#channels[channel - 1].deselectParameter();
        return this.#onChange?.({ type: "resetAllControllers", channel });
      case Controller.localControl:
        return this.#onChange?.({ type: "localControl", channel, on: value !== 0 });
      case Controller.allNotesOff:
        return this.#onChange?.({ type: "allNotesOff", channel });
    }
    if (channel !== this.#baseChannel) return;
    if (controller <= Controller.omniOn) this.#isOmni = controller === Controller.omniOn;
    else this.#isMono = controller === Controller.monoOn;
    if (controller === Controller.monoOn) this.#monoChannels = value;
    // By the MIDI specification, each of the four mode messages also ends the notes.
    this.#onChange?.({ type: "allNotesOff", channel });
    this.#onChange?.({ type: "mode", channel, mode: this.mode, monoChannels: this.#monoChannels });
  }
}

function changeOf(channel: number, key: number): ControllerStateChange {
  if (key >= RPN_KEYS) return { type: "rpn", channel, number: key - RPN_KEYS };
  if (key >= NRPN_KEYS) return { type: "nrpn", channel, number: key - NRPN_KEYS };
  return { type: "controller", channel, controller: key };
}
