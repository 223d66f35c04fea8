// Closing an input can deadlock while a SysEx comes in. Only a thread of our own can be abandoned.
import { parentPort, workerData } from "node:worker_threads";
import { MidiError } from "../../../src/message/midi_error.ts";
import { fromAddress, toAddress } from "../../os/c_types.ts";
import { firstMessage, spawn } from "../../realtime/host/spawn.ts";
import type { Handle } from "../handle.ts";
import type { Library } from "../library.ts";
import { RTMIDI_SYMBOLS } from "../symbols.ts";

const TIMEOUT_MS = 3000;

export async function freeInput({ path }: Library, handle: Handle): Promise<void> {
  const pointer = handle.disown();
  if (pointer === null) return;
  const worker = spawn(import.meta.url, { path, handle: toAddress(pointer) });
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    const text = "Cannot close an input as WinMM hangs: it stays open until exit";
    timer = setTimeout(() => reject(new MidiError("portBusy", text)), TIMEOUT_MS);
  });
  try {
    await Promise.race([firstMessage(worker), timeout]);
    await worker.terminate();
  } finally {
    clearTimeout(timer);
    worker.unref();
  }
}

export function main(): void {
  const { path, handle } = workerData as { path: string; handle: string };
  const library = Deno.dlopen(path, RTMIDI_SYMBOLS);
  library.symbols.freeIn(fromAddress(handle));
  library.close();
  parentPort?.postMessage("freed");
}
