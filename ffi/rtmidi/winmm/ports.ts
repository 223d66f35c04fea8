// RtMidi prints to stderr when there is no input or a port is in use, and most builds of it spoil
// names outside the system's code page. Its indexes are those of winmm.dll, so that is asked instead.
import type { Direction } from "../../../src/port/driver.ts";
import { checkPortIsFree, loadWinMm, portNames } from "../../os/win32/winmm.ts";
import type { HandleKind } from "../handle.ts";
import type { Library } from "../library.ts";
import { type Lister, openLister } from "../lister.ts";

export interface Ports extends Lister {
  /** Rejects if another user has the port. */
  checkIsFree?(direction: Direction, index: number): Promise<void>;
}

export async function openPorts(
  library: Library,
  kind: HandleKind,
  clientName: string,
): Promise<Ports> {
  if (Deno.build.os === "windows") {
    const winmm = loadWinMm();
    return {
      names: (direction) => portNames(winmm.symbols, direction),
      checkIsFree: (direction, index) => checkPortIsFree(winmm.symbols, direction, index),
      close: () => winmm.close(),
    };
  }
  // Without a winmm.dll, RtMidi's own names serve. They end in their index.
  const { names, close } = await openLister(library, kind, clientName);
  return {
    names: (direction) =>
      names(direction).map((name, index) => name.replace(new RegExp(` ${index}$`), "")),
    close,
  };
}
