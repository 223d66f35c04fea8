// The backend's half on the real-time thread.
import type { Clock } from "../../src/clock/clock.ts";
import { fromAddress } from "../os/c_types.ts";
import { operatingSystem } from "../os/mod.ts";
import { OutputWriter, type WriterToken } from "../os/port_thread/output_writer.ts";
import { KERNEL_SYMBOLS, systemClock } from "../os/win32/kernel32.ts";
import { KERNEL32 } from "../os/win32/system_library.ts";
import { describeResult, loadWinMm } from "../os/win32/winmm.ts";
import type { ThreadBackend, ThreadContext } from "../realtime/shared/backend.ts";
import { runThread } from "../realtime/worker/run.ts";
import { type InputToken, viewInputMemory } from "./input_memory.ts";
import { InputReader } from "./input_reader.ts";

export const THREAD_URL: string = import.meta.url;

export interface OutputToken extends WriterToken {
  readonly handle: string;
}

export function main(): void {
  runThread(operatingSystem().openTiming, open);
}

/** What to add to `other` to get `clock`. The reading that was least disturbed is the greatest. */
function offsetBetween(clock: Clock, other: () => number): number {
  return Math.max(...Array.from({ length: 16 }, () => clock.now() - other()));
}

function open(bell: Int32Array, { clock }: ThreadContext): ThreadBackend<OutputToken, InputToken> {
  const kernel = Deno.dlopen(KERNEL32, KERNEL_SYMBOLS);
  const library = loadWinMm();
  const winmm = library.symbols;
  return {
    openWriter(token, reporter) {
      const port = fromAddress(token.handle);
      return new OutputWriter(token, bell, {
        sendShort: (packed) => winmm.midiOutShortMsg(port, packed),
        describeFailure: (result) => `could not send to it (${describeResult(winmm, result)})`,
      }, reporter);
    },
    openReader(token, sink) {
      const offset = offsetBetween(clock, systemClock(kernel.symbols));
      return new InputReader(viewInputMemory(token), sink, offset);
    },
    close() {
      library.close();
      kernel.close();
    },
  };
}
