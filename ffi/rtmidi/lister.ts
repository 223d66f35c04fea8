import type { Direction } from "../../src/port/driver.ts";
import { Handle, type HandleKind } from "./handle.ts";
import type { Library } from "./library.ts";

/** Lists ports through two clients of RtMidi that open nothing. */
export interface Lister {
  names(direction: Direction): string[];
  close(): void;
}

export async function openLister(
  library: Library,
  kind: HandleKind,
  clientName: string,
): Promise<Lister> {
  const output = await Handle.create(library, kind, "output", clientName);
  const input = await Handle.create(library, kind, "input", clientName, 2).catch((error) => {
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
