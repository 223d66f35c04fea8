import {
  type ChannelState,
  controllerName,
  type Input,
  type Message,
  MidiState,
  type MpeZone,
  type NoteNameOptions,
  type ParameterChange,
  quarterFrame,
  rpnName,
  TimecodeFollower,
} from "../../mod.ts";
import { Assembler } from "../show/assemble.ts";
import type { Shown } from "../show/describe.ts";

/** More than any screen has room for. */
const MAX_CONTROLS = 64;
const RPNS = 1 << 14;
const NRPNS = 2 << 14;
const PRESSURE = 128;

/** A value that gets a bar. */
export interface Control {
  /** Sorting by it keeps each bar in its place. */
  readonly key: number;
  readonly label: string;
  readonly value: number;
  readonly max: number;
}

export interface ChannelView extends ChannelState {
  /** The one that moved last comes first. */
  readonly controls: readonly Control[];
  readonly hasProgram: boolean;
}

export interface BoardOptions {
  readonly passes?: (message: Shown) => boolean;
  readonly names?: NoteNameOptions;
}

/** All that the live screen shows. The messages of all its inputs go into one state. */
export class Board {
  readonly names: NoteNameOptions;
  readonly ports: Set<string> = new Set();
  /** The last message, or the last notice about a port. */
  latest: Shown | string = "";
  /** The time code of each input, by the port's name. */
  readonly followers: Map<string, TimecodeFollower> = new Map();
  /** Grows with every change. */
  revision = 0;
  readonly #passes: (message: Shown) => boolean;
  readonly #state = new MidiState();
  /** For each channel, the controls in the order in which they moved, with their bits. */
  readonly #moved = Array.from({ length: 16 }, () => new Map<number, 7 | 14>());
  readonly #hasProgram = new Set<number>();

  constructor({ passes = () => true, names = {} }: BoardOptions = {}) {
    this.#passes = passes;
    this.names = names;
  }

  watch(input: Input): void {
    this.ports.add(input.name);
    input.on("message", ({ message }) => this.#passes(message) && this.#feed(message));
    input.on("parameter", ({ message }) => this.#moveParameter(message));
    new Assembler(input, ({ message }) => this.#passes(message) && this.say(message));
    input.on("reconnect", () => this.ports.add(input.name));
    input.on("disconnect", () => {
      this.ports.delete(input.name);
      // The device can no longer send the ends of its notes.
      for (const message of this.#state.releaseMessages()) this.#feed(message);
    });
    if (this.#passes(quarterFrame(0, 0))) this.#followTimecode(input);
  }

  get zones(): MpeZone[] {
    return this.#state.zones;
  }

  say(latest: Shown | string): void {
    this.latest = latest;
    this.revision++;
  }

  /** The channels that have had a message. */
  channels(): ChannelView[] {
    return this.#moved.flatMap((moved, index) => {
      const state = this.#state.channel(index + 1);
      if (!state.used) return [];
      const controls = [...moved].reverse().flatMap(([key, bits]) =>
        controlOf(state, key, bits) ?? []
      );
      return [{ ...state, controls, hasProgram: this.#hasProgram.has(index + 1) }];
    });
  }

  #followTimecode(input: Input): void {
    const follower = new TimecodeFollower(input);
    this.followers.set(input.name, follower);
    for (const type of ["start", "stop", "seek", "direction", "frame"] as const) {
      follower.on(type, () => this.revision++);
    }
    input.on("close", () => {
      // A port that was plugged in again may have a new follower by now.
      if (this.followers.get(input.name) === follower) this.followers.delete(input.name);
      this.revision++;
    });
  }

  #feed(message: Message): void {
    this.#state.feed(message);
    this.revision++;
    if (message.type === "programChange") this.#hasProgram.add(message.channel);
    if (message.type === "channelPressure") this.#move(message.channel, PRESSURE, 7);
    if (message.type !== "controlChange") return;
    const { channel, controller } = message;
    // Bank select is shown with the program.
    if (controller === 0 || controller === 32) return;
    const moved = this.#moved[channel - 1];
    const isLsb = controller > 32 && controller < 64 && moved.has(controller - 32);
    if (isLsb) this.#move(channel, controller - 32, 14);
    else this.#move(channel, controller, moved.get(controller) ?? 7);
  }

  #moveParameter({ channel, registered, number, bits, action }: ParameterChange): void {
    this.#move(channel, (registered ? RPNS : NRPNS) + number, action === "set" ? bits : 14);
  }

  #move(channel: number, key: number, bits: 7 | 14): void {
    const moved = this.#moved[channel - 1];
    moved.delete(key);
    moved.set(key, bits);
    this.revision++;
    if (moved.size > MAX_CONTROLS) moved.delete([...moved.keys()][0]);
  }
}

/** Gives nothing for a control that the state does not keep, or that has been reset. */
function controlOf(state: ChannelState, key: number, bits: 7 | 14): Control | undefined {
  const control = (label: string, value: number | undefined): Control | undefined =>
    value === undefined
      ? undefined
      : { key, label, value: value >> 14 - bits, max: (1 << bits) - 1 };
  const number = key % RPNS;
  if (key >= NRPNS) return control(`nrpn ${number}`, state.nrpns.get(number));
  if (key >= RPNS) return control(rpnName(number) ?? `rpn ${number}`, state.rpns.get(number));
  if (key === PRESSURE) return control("pressure", state.pressure << 7);
  const msb = state.controllers.get(key);
  const lsb = bits === 14 ? state.controllers.get(key + 32) ?? 0 : 0;
  return control(controllerName(key) ?? `cc ${key}`, msb === undefined ? msb : msb << 7 | lsb);
}
