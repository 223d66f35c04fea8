// Inputs do not go through RtMidi. It keeps the kernel's pool at 200 events, and only prints a line
// when that overflows and the kernel empties it.
import { MidiError } from "../../../src/message/midi_error.ts";
import type { DriverPort } from "../../../src/port/driver.ts";
import { fromCString } from "../../os/c_types.ts";
import type { NativePort } from "../../realtime/shared/backend.ts";
import { newLinkName } from "../port_list.ts";
import { openClient } from "./client.ts";
import { alsaPort, describeInputPort, Kernel, MAX_POOL_CELLS } from "./kernel.ts";
import type { SequencerToken } from "./reader.ts";
import type { AlsaSymbols } from "./symbols.ts";

const START_QUEUE = 30;
const BUSY = -16;

/** Connects to a listed port, or makes a virtual one. Each is a client, with a pool to itself. */
export async function openInput(
  alsa: AlsaSymbols,
  clientName: string,
  target: DriverPort | string,
): Promise<NativePort> {
  const { pointer, descriptor } = openClient(alsa, clientName, true);
  const close = async (): Promise<void> => void await alsa.closeAsync(pointer);
  const check = async (status: number, failure: string): Promise<void> => {
    if (status >= 0) return;
    await close();
    const text = `${failure} (${fromCString(alsa.describeError(status))})`;
    throw new MidiError(status === BUSY ? "portBusy" : "portRefused", text);
  };
  await check(alsa.setInputPool(pointer, BigInt(MAX_POOL_CELLS)), "ALSA gave it no room");
  const queue = startQueue(alsa, pointer);
  const info = describeInputPort(typeof target === "string" ? target : newLinkName(), queue);
  await check(alsa.createPort(pointer, info), "ALSA made no port");
  const ownPort = info[0] & 0xffff;
  const token: SequencerToken = { descriptor, client: alsa.clientNumber(pointer), queue };
  if (typeof target === "string") return { token, close };

  const source = alsaPort(target.id ?? "");
  const status = await alsa.connectFromAsync(pointer, ownPort >> 8, source & 0xff, source >> 8);
  await check(status, "the connection was refused");
  const kernel = new Kernel(alsa, descriptor);
  return { token, close, isConnected: () => kernel.subscribers(ownPort, "senders").length > 0 };
}

/** A queue stamps events as they arrive. The system has 32, and an input also works without one. */
function startQueue(alsa: AlsaSymbols, client: Deno.PointerValue): number | undefined {
  const queue = alsa.allocateQueue(client);
  const isRunning = queue >= 0 && alsa.controlQueue(client, queue, START_QUEUE, 0, null) >= 0 &&
    alsa.drainOutput(client) >= 0;
  return isRunning ? queue : undefined;
}
