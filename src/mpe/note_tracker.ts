import { isChannelMessage, isNoteStart } from "../message/inspect.ts";
import { Controller } from "../message/names.ts";
import type { ChannelMessage, ControlChange, Message, NoteOff, NoteOn } from "../message/types.ts";
import type { ChannelModel } from "../state/channel_model.ts";
import { InstrumentModel } from "../state/instrument_model.ts";
import { MASTER_CHANNEL, memberChannels, zoneOf } from "../state/mpe_zones.ts";
import { isResetSysex } from "../state/reset_sysex.ts";
import type { MpeZone, MpeZoneName } from "../state/types.ts";
import { fullBend, type MpeNote, nextNoteId } from "./shared.ts";

/** A note that sounds. */
export interface Voice {
  note: MpeNote;
  readonly zone: MpeZoneName | undefined;
  readonly channel: number;
  /** The channel whose pedals and expression it shares. Without zones, that is its own. */
  readonly master: number;
  /** What its own channel adds to the master's expression. It is frozen when the key goes up. */
  own: Expression;
  isKeyDown: boolean;
  isCaughtBySostenuto: boolean;
  releaseVelocity: number;
}

/** Semitones of bend, and pressure and timbre as on the wire, with timbre centred on 0. */
interface Expression {
  readonly bend: number;
  readonly pressure: number;
  readonly timbre: number;
}

export type NoteChange = "noteStart" | "noteChange" | "noteEnd";

const CENTRE = 64;

/** Turns messages into notes. `tell` is called in the middle of a change, so it only collects. */
export class NoteTracker {
  readonly #model = new InstrumentModel(true);
  /** By channel and key, so there are at most 2,048. */
  readonly #voices = new Map<number, Voice>();
  readonly #setup: readonly ControlChange[];
  readonly #tell: (change: NoteChange, voice: Voice) => void;

  constructor(setup: readonly ControlChange[], tell: (change: NoteChange, voice: Voice) => void) {
    this.#setup = setup;
    this.#tell = tell;
    this.#reset();
  }

  get zones(): MpeZone[] {
    return this.#model.zones;
  }

  get notes(): MpeNote[] {
    return Array.from(this.#voices.values(), ({ note }) => note);
  }

  take(message: Message): void {
    if (isChannelMessage(message)) this.#takeChannelMessage(message);
    else if (message.type === "systemReset") this.#reset();
    else if (message.type === "sysex" && isResetSysex(message.data)) this.#reset();
  }

  /** Ends every note and resets every control, as when the controller is gone. Zones stay. */
  releaseAll(): void {
    for (const voice of this.#voices.values()) this.#end(voice);
    for (let channel = 1; channel <= 16; channel++) {
      this.#model.takeControl(channel, Controller.resetAllControllers, 0);
    }
  }

  #reset(): void {
    this.releaseAll();
    this.#model.reset();
    for (const message of this.#setup) this.#takeControl(message);
  }

  #takeChannelMessage(message: ChannelMessage): void {
    if (message.type === "noteOn" || message.type === "noteOff") this.#takeNote(message);
    else if (message.type === "controlChange") this.#takeControl(message);
    else this.#model.use(message.channel).take(message);
    for (const voice of this.#voices.values()) this.#update(voice);
  }

  #takeNote(message: NoteOn | NoteOff): void {
    const { channel, note: key, velocity } = message;
    const sounding = this.#voices.get(channel << 7 | key);
    if (!isNoteStart(message)) {
      if (!sounding?.isKeyDown) return;
      sounding.isKeyDown = false;
      if (message.type === "noteOff") sounding.releaseVelocity = velocity / 127;
      return;
    }
    if (sounding !== undefined) this.#end(sounding);
    if (!this.#isRead(channel)) return;
    const zone = zoneOf(this.#model.zoneSizes, channel);
    const master = zone === undefined ? channel : MASTER_CHANNEL[zone];
    const own = this.#ownExpression(channel, master, key);
    const voice = {
      note: { id: nextNoteId(), key, ...this.#sound(key, master, own), velocity: velocity / 127 },
      zone,
      channel,
      master,
      own,
      isKeyDown: true,
      isCaughtBySostenuto: false,
      releaseVelocity: CENTRE / 127,
    };
    this.#voices.set(channel << 7 | key, voice);
    this.#tell("noteStart", voice);
  }

  /** Once there is a zone, the channels outside the zones belong to other instruments. */
  #isRead(channel: number): boolean {
    const sizes = this.#model.zoneSizes;
    return sizes.lower + sizes.upper === 0 || zoneOf(sizes, channel) !== undefined;
  }

  #takeControl({ channel, controller, value }: ControlChange): void {
    const model = this.#model;
    const hadSostenuto = model.read(channel).notes.sostenuto;
    model.takeControl(channel, controller, value);
    const zone = zoneOf(model.zoneSizes, channel);
    if (controller === Controller.resetAllControllers && zone && channel === MASTER_CHANNEL[zone]) {
      for (const member of memberChannels(zone, model.zoneSizes[zone])) {
        model.takeControl(member, controller, value);
      }
    }
    const { sostenuto } = model.read(channel).notes;
    for (const voice of this.#voices.values()) {
      if (voice.master === channel && sostenuto !== hadSostenuto) {
        voice.isCaughtBySostenuto = sostenuto && voice.isKeyDown;
      }
      if (voice.master !== channel && voice.channel !== channel) continue;
      if (controller === Controller.allSoundOff) this.#end(voice);
      else if (controller >= Controller.allNotesOff) voice.isKeyDown = false;
    }
  }

  #update(voice: Voice): void {
    const { note, channel, master } = voice;
    const isHeld = voice.isKeyDown || voice.isCaughtBySostenuto ||
      this.#model.read(master).notes.sustain;
    const hasMoved = zoneOf(this.#model.zoneSizes, channel) !== voice.zone;
    if (!isHeld || hasMoved) return this.#end(voice);
    // MPE 3.3: a released note leaves its channel to the next one, but still follows the master.
    if (voice.isKeyDown) voice.own = this.#ownExpression(channel, master, note.key);
    const { pitch, pressure, timbre } = this.#sound(note.key, master, voice.own);
    if (pitch === note.pitch && pressure === note.pressure && timbre === note.timbre) return;
    voice.note = { ...note, pitch, pressure, timbre };
    this.#tell("noteChange", voice);
  }

  /** A note on the master has only its key pressure, which member channels do not use. */
  #ownExpression(channel: number, master: number, key: number): Expression {
    const model = this.#model.read(channel);
    if (channel !== master) return expressionOf(model);
    return { bend: 0, pressure: model.polyPressures.get(key) ?? 0, timbre: 0 };
  }

  #sound(
    key: number,
    master: number,
    own: Expression,
  ): Pick<MpeNote, "pitch" | "pressure" | "timbre"> {
    const shared = expressionOf(this.#model.read(master));
    return {
      pitch: key + own.bend + shared.bend,
      pressure: toShare(own.pressure + shared.pressure),
      timbre: toShare(CENTRE + own.timbre + shared.timbre),
    };
  }

  #end(voice: Voice): void {
    this.#voices.delete(voice.channel << 7 | voice.note.key);
    this.#tell("noteEnd", voice);
  }
}

function expressionOf(model: ChannelModel): Expression {
  return {
    bend: model.bend / fullBend(model.bend) * model.bendRange,
    pressure: model.pressure,
    timbre: (model.value(Controller.brightness) as number >> 7) - CENTRE,
  };
}

function toShare(value: number): number {
  return Math.min(127, Math.max(0, value)) / 127;
}
