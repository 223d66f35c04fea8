import { Controller, Rpn } from "../message/names.ts";
import { valueOf, withLsb, withMsb } from "./cell.ts";
import { RPN_KEYS } from "./channel_controls.ts";
import { ChannelModel } from "./channel_model.ts";
import {
  MASTER_CHANNEL,
  MAX_MEMBERS,
  MEMBER_BEND_RANGE,
  memberChannels,
  NO_ZONES,
  resized,
  ZONE_NAMES,
  zoneOf,
  type ZoneSizes,
} from "./mpe_zones.ts";
import type { MpeZone, MpeZoneName } from "./types.ts";

const BEND_RANGE_KEY = RPN_KEYS + Rpn.pitchBendRange;
const CONFIGURATION_KEY = RPN_KEYS + Rpn.mpeConfiguration;

/** The 16 channels of an instrument, and the MPE zones through which one acts on others. */
export class InstrumentModel {
  readonly msbClearsLsb: boolean;
  zoneSizes: ZoneSizes = NO_ZONES;
  /** A channel gets its own model when it first differs from power-on. */
  #channels: (ChannelModel | undefined)[] = new Array(16).fill(undefined);
  #powerOn: ChannelModel | undefined;

  constructor(msbClearsLsb: boolean) {
    this.msbClearsLsb = msbClearsLsb;
  }

  get zones(): MpeZone[] {
    return ZONE_NAMES.filter((zone) => this.zoneSizes[zone] > 0).map((zone) => {
      const channels = memberChannels(zone, this.zoneSizes[zone]);
      return {
        zone,
        members: channels.length,
        masterChannel: MASTER_CHANNEL[zone],
        memberChannels: channels,
        bendRange: this.read(channels[0]).bendRange,
        masterBendRange: this.read(MASTER_CHANNEL[zone]).bendRange,
      };
    });
  }

  isAtPowerOn(channel: number): boolean {
    return this.#channels[channel - 1] === undefined;
  }

  /** The model of a channel, which the caller must not change. */
  read(channel: number): ChannelModel {
    return this.#channels[channel - 1] ??
      (this.#powerOn ??= ChannelModel.atPowerOn(this.msbClearsLsb));
  }

  /** The model of a channel that has a message to take. Control changes go to `takeControl`. */
  use(channel: number): ChannelModel {
    const model = this.#own(channel);
    model.isUsed = true;
    return model;
  }

  takeControl(channel: number, controller: number, value: number): void {
    const key = this.use(channel).takeControl(controller, value);
    if (key === BEND_RANGE_KEY) this.#shareBendRange(channel);
    else if (key === CONFIGURATION_KEY) this.#takeConfiguration(channel, controller);
  }

  clone(): InstrumentModel {
    const copy = new InstrumentModel(this.msbClearsLsb);
    copy.zoneSizes = this.zoneSizes;
    copy.#channels = this.#channels.map((model) => model?.clone());
    return copy;
  }

  reset(): void {
    this.#channels.fill(undefined);
    this.zoneSizes = NO_ZONES;
  }

  #own(channel: number): ChannelModel {
    return this.#channels[channel - 1] ??= ChannelModel.atPowerOn(this.msbClearsLsb);
  }

  /** MPE 2.4: a bend range on one member channel holds for all members of its zone. */
  #shareBendRange(channel: number): void {
    const zone = zoneOf(this.zoneSizes, channel);
    if (zone === undefined || channel === MASTER_CHANNEL[zone]) return;
    const cell = this.read(channel).controls.cell(BEND_RANGE_KEY);
    for (const member of memberChannels(zone, this.zoneSizes[zone])) {
      this.#own(member).controls.setCell(BEND_RANGE_KEY, cell);
    }
  }

  #takeConfiguration(channel: number, controller: number): void {
    const zone = ZONE_NAMES.find((each) => MASTER_CHANNEL[each] === channel);
    if (zone === undefined) return;
    const members = this.#storedSize(zone);
    if (controller === Controller.dataEntry && members <= MAX_MEMBERS) {
      this.#configure(zone, members);
    }
    // The parameter reads as the zone's true size, also after an overlap or an invalid value.
    for (const each of ZONE_NAMES) {
      if (this.#storedSize(each) === this.zoneSizes[each]) continue;
      const { controls } = this.#own(MASTER_CHANNEL[each]);
      const cell = withMsb(controls.cell(CONFIGURATION_KEY), this.zoneSizes[each]);
      controls.setCell(CONFIGURATION_KEY, cell);
    }
  }

  #storedSize(zone: MpeZoneName): number {
    return valueOf(this.read(MASTER_CHANNEL[zone]).controls.cell(CONFIGURATION_KEY), 0) >> 7;
  }

  #configure(zone: MpeZoneName, members: number): void {
    const before = this.zoneSizes;
    const after = this.zoneSizes = resized(before, zone, members);
    for (let channel = 1; channel <= 16; channel++) {
      const zoneNow = zoneOf(after, channel);
      const hasMoved = zoneNow !== zoneOf(before, channel);
      if (!hasMoved && zoneNow !== zone) continue;
      const model = this.#own(channel);
      // MPE 2.1.4: a channel that joins or leaves a zone falls silent and resets its controls.
      if (hasMoved) model.changeZone();
      const isMember = zoneNow === zone && channel !== MASTER_CHANNEL[zone];
      const cell = isMember ? withLsb(withMsb(0, MEMBER_BEND_RANGE), 0) : 0;
      model.controls.setCell(BEND_RANGE_KEY, cell);
    }
  }
}
