// What the reader and the writer have in common: notes, and the messages that set up a zone.
import { checkInteger, checkKnownOptions, show } from "../message/check.ts";
import { Rpn } from "../message/names.ts";
import type { ControlChange } from "../message/types.ts";
import { rpnMessages } from "../scan/build.ts";
import {
  MASTER_CHANNEL,
  MAX_MEMBERS,
  MEMBER_BEND_RANGE,
  memberChannels,
  ZONE_NAMES,
} from "../state/mpe_zones.ts";
import type { MpeZoneName } from "../state/types.ts";

/** A note with its own expression, at one moment. */
export interface MpeNote {
  /** The same from the note's start to its end, and different for every other note. */
  readonly id: number;
  /** The key that was struck, 0 to 127. */
  readonly key: number;
  /** Semitones, with all bends in it; middle C is 60. */
  readonly pitch: number;
  /** 0 to 1. */
  readonly pressure: number;
  /** 0 to 1. It travels as controller 74. */
  readonly timbre: number;
  /** How hard the key was struck, 0 to 1. */
  readonly velocity: number;
}

/** An MPE zone to set up. */
export interface MpeZoneOptions {
  /** The default is `"lower"`, whose master is channel 1. */
  readonly zone?: MpeZoneName;
  /** The number of member channels, 1 to 15. The default is 15. */
  readonly members?: number;
  /** The semitones of a full bend on a member channel, 1 to 96. The default is 48. */
  readonly bendRange?: number;
}

let lastNoteId = 0;

/** All readers and writers share one count, so that one writer can play the notes of several. */
export function nextNoteId(): number {
  return ++lastNoteId;
}

/** Throws for bad options, and fills in the defaults. */
export function checkZone(action: string, options: MpeZoneOptions): Required<MpeZoneOptions> {
  checkKnownOptions(action, options, ["zone", "members", "bendRange"]);
  const { zone = "lower", members = MAX_MEMBERS, bendRange = MEMBER_BEND_RANGE } = options;
  if (!ZONE_NAMES.includes(zone)) {
    throw new TypeError(
      `Cannot ${action} as zone must be "lower" or "upper": received ${show(zone)}`,
    );
  }
  checkInteger(action, "members", members, 1, MAX_MEMBERS);
  checkInteger(action, "bendRange", bendRange, 1, 96);
  return { zone, members, bendRange };
}

/** The ranges follow the configuration, which resets them, and go to each member (MPE 2.4). */
export function zoneMessages(options: Required<MpeZoneOptions>): ControlChange[] {
  const { zone, members, bendRange } = options;
  const master = MASTER_CHANNEL[zone];
  return [
    ...rpnMessages(master, Rpn.mpeConfiguration, members, { bits: 7, deselect: true }),
    ...memberChannels(zone, members).flatMap((channel) =>
      rpnMessages(channel, Rpn.pitchBendRange, bendRange << 7, { deselect: true })
    ),
  ];
}

/** The bend that stands for a whole range: 8192 steps lie below the centre, and 8191 above. */
export function fullBend(direction: number): number {
  return direction < 0 ? 8192 : 8191;
}
