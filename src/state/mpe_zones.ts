// Which channels belong to which MPE zone (MPE 1.0, section 2.1).
import type { MpeZoneName } from "./types.ts";

/** The number of member channels of each zone; 0 while it is off. */
export type ZoneSizes = Readonly<Record<MpeZoneName, number>>;

export const NO_ZONES: ZoneSizes = { lower: 0, upper: 0 };
export const ZONE_NAMES: readonly MpeZoneName[] = ["lower", "upper"];
export const MASTER_CHANNEL: ZoneSizes = { lower: 1, upper: 16 };
export const MAX_MEMBERS = 15;
/** The semitones of a full bend on a member channel, after a configuration message. */
export const MEMBER_BEND_RANGE = 48;

/** The sizes after a configuration message. The zone that it names wins an overlap. */
export function resized(sizes: ZoneSizes, zone: MpeZoneName, members: number): ZoneSizes {
  const room = members === 0 ? MAX_MEMBERS : Math.max(0, MAX_MEMBERS - 1 - members);
  return {
    lower: Math.min(sizes.lower, room),
    upper: Math.min(sizes.upper, room),
    [zone]: members,
  };
}

/** The zone of a master or member channel. */
export function zoneOf({ lower, upper }: ZoneSizes, channel: number): MpeZoneName | undefined {
  if (lower > 0 && channel <= 1 + lower) return "lower";
  return upper > 0 && channel >= 16 - upper ? "upper" : undefined;
}

/** The member channels of a zone, starting next to its master. */
export function memberChannels(zone: MpeZoneName, members: number): number[] {
  return Array.from({ length: members }, (_, index) => zone === "lower" ? 2 + index : 15 - index);
}
