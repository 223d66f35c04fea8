// The framing of Universal MIDI Packets. The first word starts with a type and a group, 4 bits each.

export const UTILITY = 0;
export const SYSTEM = 1;
export const MIDI1_VOICE = 2;
export const SYSEX = 3;
export const MIDI2_VOICE = 4;

/** By type. The specification fixes it for the reserved types too, so that they can be skipped. */
export const WORDS_IN_PACKET: readonly number[] = [1, 1, 1, 2, 2, 4, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4];

/** Which part of a SysEx a packet holds. */
export const SysexPart = { whole: 0, first: 1, middle: 2, last: 3 } as const;
export const SYSEX_BYTES_IN_PACKET = 6;
