import type { Library } from "./library.ts";

/** A MIDI interface of the operating system. */
export type RtMidiApi = "alsa" | "jack" | "coremidi" | "winmm";

/** What sets one API apart, as RtMidi's source has it. */
export interface Traits {
  /** RtMidi's number for it. */
  readonly number: number;
  readonly hasVirtualPorts: boolean;
  readonly bytesPerSecond: number;
  readonly sysexPieceBytes?: number;
  readonly maxSysexBytes?: number;
  /** The longest name of a virtual port, in bytes. */
  readonly maxNameBytes: number;
}

/** In the order in which they are tried. */
export const APIS: Readonly<Record<RtMidiApi, Traits>> = {
  // On these two, RtMidi drops a piece of SysEx that does not start with F0, so SysEx goes whole.
  coremidi: { number: 1, hasVirtualPorts: true, bytesPerSecond: 30_000, maxNameBytes: 255 },
  winmm: { number: 4, hasVirtualPorts: false, bytesPerSecond: 30_000, maxNameBytes: 0 },
  // ALSA's encoder gives out an event when its 32 bytes are full. One longer send would grow it.
  alsa: {
    number: 2,
    hasVirtualPorts: true,
    bytesPerSecond: 30_000,
    sysexPieceBytes: 32,
    maxNameBytes: 63,
  },
  // A JACK event is a whole message, and RtMidi's 16 KiB ring drops what it cannot hold.
  jack: {
    number: 3,
    hasVirtualPorts: true,
    bytesPerSecond: 60_000,
    maxSysexBytes: 16_379,
    maxNameBytes: 255,
  },
};

/** The APIs that a library was built with. Asked for another, RtMidi would quietly use these. */
export function compiledApis({ symbols }: Library): RtMidiApi[] {
  const numbers = new Int32Array(16);
  const built = numbers.subarray(0, symbols.compiledApis(numbers, numbers.length));
  return (Object.keys(APIS) as RtMidiApi[]).filter((api) => built.includes(APIS[api].number));
}
