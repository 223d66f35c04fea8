import type { Direction } from "../../src/port/driver.ts";
import type { RtMidiApi } from "../native/apis.ts";
import { Handle } from "../native/handle.ts";
import type { Library } from "../native/library.ts";

/** Tells the real-time thread how to learn whether an output has room. */
export type FlowSpec =
  | { readonly api: "jack"; readonly client: string }
  | { readonly api: "alsa"; readonly descriptor: number; readonly port: number };

/**
 * The knowledge of one API that RtMidi does not pass on. `ownName` is RtMidi's name for a port that
 * Tactus made; a member that is absent means that there is nothing to know.
 */
export interface Backend {
  /** RtMidi's names for the ports, by index. */
  names(direction: Direction): string[];
  /** Why it can no longer be used, if so. `isTick` is true four times a second. */
  failure?(isTick: boolean): Error | undefined;
  /** Resolves when a port that was just opened carries messages, and one just closed is unused. */
  settle?(): Promise<void>;
  /** The same, blocking. */
  settleNow?(): void;
  /** Whether anything is connected to a port. */
  isLinked?(direction: Direction, ownName: string): boolean;
  flowOf?(ownName: string): FlowSpec | undefined;
  close(): void;
}

/** Lists ports through two clients of RtMidi that open nothing. */
export async function openPlainBackend(
  library: Library,
  api: RtMidiApi,
  clientName: string,
): Promise<Backend> {
  const output = await Handle.create(library, api, "output", clientName);
  const input = await Handle.create(library, api, "input", clientName, 2).catch((error) => {
    output.freeNow();
    throw error;
  });
  return {
    names: (direction) => (direction === "input" ? input : output).names(),
    close() {
      input.freeNow();
      output.freeNow();
    },
  };
}
