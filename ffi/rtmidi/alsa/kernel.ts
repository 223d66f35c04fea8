// Two questions to the sequencer's kernel interface (sound/asequencer.h). alsa-lib asks the second
// only about the caller's own client.
import type { AlsaSymbols } from "./symbols.ts";

const QUERY_SUBSCRIBERS = 0xc058534f;
const GET_CLIENT_POOL = 0xc058534b;
const request = new Int32Array(22);

/** A port as the kernel stores it, `client | port << 8`, from the end of RtMidi's name for it. */
export function alsaPort(name: string): number {
  const [, client, port] = / (\d+):(\d+)$/.exec(name) ?? [];
  return Number(client) | Number(port) << 8;
}

/** The ports that `port` sends to or, for `"senders"`, hears from. */
export function subscribers(
  alsa: AlsaSymbols,
  descriptor: number,
  port: number,
  side: "receivers" | "senders",
): number[] {
  const found: number[] = [];
  do {
    request.fill(0).set([port, side === "receivers" ? 0 : 1, found.length]);
    if (alsa.ioctl(descriptor, QUERY_SUBSCRIBERS, request) < 0) break;
    found.push(request[4] & 0xffff);
  } while (found.length < request[3]);
  return found;
}

/** The cells that a client has for incoming events. A client in the kernel has none. */
export function inputPool(
  alsa: AlsaSymbols,
  descriptor: number,
  client: number,
): { size: number; free: number } {
  request.fill(0)[0] = client;
  const isKnown = alsa.ioctl(descriptor, GET_CLIENT_POOL, request) >= 0;
  return isKnown ? { size: request[2], free: request[5] } : { size: 0, free: 0 };
}
