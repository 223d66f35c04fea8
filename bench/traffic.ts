// Seeded byte streams for the decoding and scanning rows.
import {
  channelPressure,
  controlChange,
  Encoder,
  type Message,
  noteOff,
  noteOn,
  nrpnMessages,
  pitchBend,
  polyPressure,
  programChange,
  sysex,
} from "@tactus/midi";

export const CHUNK_BYTES = 4096;

export interface Traffic {
  /** The whole stream, with running status. */
  readonly bytes: Uint8Array;
  readonly chunks: readonly Uint8Array[];
  readonly messageCount: number;
}

/** Gives a whole number below `limit`. */
type Random = (limit: number) => number;

function traffic(messageCount: number, next: (random: Random) => Message[]): Traffic {
  let seed = 1983;
  const random: Random = (limit) => {
    seed = Math.imul(seed, 1664525) + 1013904223 >>> 0;
    return Math.floor(seed / 2 ** 32 * limit);
  };
  const messages: Message[] = [];
  while (messages.length < messageCount) messages.push(...next(random));
  const bytes = new Encoder({ runningStatus: true }).encode(messages);
  const chunks = Array.from(
    { length: Math.ceil(bytes.length / CHUNK_BYTES) },
    (_, index) => bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  );
  return { bytes, chunks, messageCount: messages.length };
}

const KINDS: readonly ((channel: number, first: number, second: number) => Message)[] = [
  ...[noteOn, noteOn, noteOn, noteOff, controlChange, controlChange, polyPressure],
  programChange,
  channelPressure,
  (channel, first, second) => pitchBend(channel, (first << 7 | second) - 8192),
];

/**
 * Runs of one to four channel messages of a random kind and channel. `sysexPercent` of the runs
 * are instead a SysEx of 4 to 127 data bytes.
 */
export function mixedTraffic(messageCount: number, sysexPercent = 0): Traffic {
  return traffic(messageCount, (random) => {
    if (random(100) < sysexPercent) {
      return [sysex(Array.from({ length: 4 + random(124) }, () => random(128)))];
    }
    const create = KINDS[random(KINDS.length)];
    const channel = 1 + random(16);
    return Array.from({ length: 1 + random(4) }, () => create(channel, random(128), random(128)));
  });
}

/** 14-bit changes, of four messages each, to 1,024 NRPNs on each channel in random order. */
export function nrpnTraffic(messageCount: number): Traffic {
  return traffic(
    messageCount,
    (random) => nrpnMessages(1 + random(16), random(1024), random(16384)),
  );
}

/** Throws unless a piece of work handled all that it was given. */
export function checkCount(work: string, count: number, expected: number): void {
  if (count === expected) return;
  throw new Error(`Cannot measure ${work} as it must count ${expected}: received ${count}`);
}
