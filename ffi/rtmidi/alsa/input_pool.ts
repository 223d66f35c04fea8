// RtMidi leaves the kernel's pool for an input at 200 events. When that overflows, the kernel
// throws away all that it holds, and RtMidi only prints a line.
import { fromAddress, toCString } from "../../os/c_types.ts";
import type { Handle } from "../handle.ts";
import { CELL_BYTES, MAX_POOL_CELLS } from "./kernel.ts";
import type { AlsaSymbols } from "./symbols.ts";

const CLOEXEC = 0o2000000;
/** From the C wrapper to its `RtMidiIn`, its `rtapi_`, its `apiData_`, and that one's `seq`. */
const OFFSETS_TO_SEQUENCER = [0n, 8n, 8n, 0n];
/** RtMidi opens the sequencer of this name, and a `snd_seq_t` starts with its name. */
const SEQUENCER_NAME = new BigUint64Array(toCString("default").buffer)[0];

/** Makes an input's pool as large as the kernel allows. Call it before the port is opened. */
export function enlargePool(alsa: AlsaSymbols, input: Handle): void {
  const sequencer = sequencerOf(alsa, input);
  if (sequencer === null) return;
  // An event that fits the pool but not alsa-lib's buffer would block the input for ever.
  if (alsa.setInputBuffer(sequencer, BigInt(MAX_POOL_CELLS * CELL_BYTES)) < 0) return;
  alsa.setInputPool(sequencer, BigInt(MAX_POOL_CELLS));
}

/**
 * RtMidi does not give out its client. The way to it is read through /proc, where a wrong address
 * is an error and no crash, so a build with another layout only keeps its small pool.
 */
function sequencerOf(alsa: AlsaSymbols, input: Handle): Deno.PointerValue {
  const memory = alsa.openFile(toCString("/proc/self/mem"), CLOEXEC);
  if (memory < 0) return null;
  const word = new BigUint64Array(1);
  const wordAt = (address: bigint): bigint =>
    alsa.readAt(memory, word, 8, address) === 8 ? word[0] : 0n;
  const address = OFFSETS_TO_SEQUENCER
    .reduce((at, offset) => wordAt(at + offset), BigInt(input.address));
  const isSequencer = wordAt(wordAt(address)) === SEQUENCER_NAME;
  alsa.closeFile(memory);
  return isSequencer ? fromAddress(String(address)) : null;
}

/**
 * Gives a function that says how many events a client has lost since it was last asked, at least.
 * Only /proc tells: the `event_lost` of a client's info does not count what a full pool refuses.
 */
export function watchLosses(alsa: AlsaSymbols, client: number): () => number {
  let told = 0;
  return () => {
    const section = readText(alsa, "/proc/asound/seq/clients").split(/^Client +/m)
      .find((text) => parseInt(text) === client);
    const pool = section?.split(/^ +Input pool :$/m)[1] ?? "";
    const count = (label: string): number => Number(pool.match(`${label} *: (\\d+)`)?.[1] ?? 0);
    const refused = count("Alloc failures") - told;
    if (refused <= 0) return 0;
    told += refused;
    return refused + count("Pool size");
  };
}

/** Deno reads /proc only with all permissions. */
function readText(alsa: AlsaSymbols, path: string): string {
  const file = alsa.openFile(toCString(path), CLOEXEC);
  if (file < 0) return "";
  const buffer = new Uint8Array(4096);
  let text = "";
  for (let length; (length = alsa.read(file, buffer, buffer.length)) > 0;) {
    text += new TextDecoder().decode(buffer.subarray(0, length));
  }
  alsa.closeFile(file);
  return text;
}
