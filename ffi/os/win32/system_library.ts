import { MidiError } from "../../../src/message/midi_error.ts";
import { isNotPermitted } from "../c_types.ts";

const LOAD_LIBRARY_SEARCH_SYSTEM32 = 0x800;
const MAX_PATH = 260;

/** Windows has loaded it from the system folder before any program starts, so its name is safe. */
export const KERNEL32 = "kernel32.dll";

export const LOADER_SYMBOLS = {
  GetSystemDirectoryW: { parameters: ["buffer", "u32"], result: "u32" },
  LoadLibraryExW: { parameters: ["buffer", "pointer", "u32"], result: "pointer" },
} as const satisfies Deno.ForeignLibraryInterface;

type Loader = Deno.DynamicLibrary<typeof LOADER_SYMBOLS>["symbols"];

export function toWideString(text: string): Uint16Array<ArrayBuffer> {
  return Uint16Array.from({ length: text.length + 1 }, (_, at) => text.charCodeAt(at) || 0);
}

/** Reads up to the first NUL. A name that Windows cut short may end in half a character. */
export function fromWideString(units: Uint16Array): string {
  const end = units.indexOf(0);
  return String.fromCharCode(...units.subarray(0, end < 0 ? undefined : end))
    .replace(/[\ud800-\udbff]$/, "");
}

export function systemFolder({ GetSystemDirectoryW }: Loader): string {
  const folder = new Uint16Array(MAX_PATH);
  const length = GetSystemDirectoryW(folder, folder.length);
  if (length === 0 || length >= folder.length) throw new Error("the system folder is unknown");
  return fromWideString(folder);
}

/**
 * Opens a DLL from the system folder, and never a namesake from elsewhere. It stays loaded after
 * `close`, as a driver's threads may still run its code.
 */
export function openSystemLibrary<Table extends Deno.ForeignLibraryInterface>(
  file: string,
  table: Table,
): Deno.DynamicLibrary<Table> {
  let loader: Deno.DynamicLibrary<typeof LOADER_SYMBOLS> | undefined;
  try {
    loader = Deno.dlopen(KERNEL32, LOADER_SYMBOLS);
    const path = `${systemFolder(loader.symbols)}\\${file}`;
    loader.symbols.LoadLibraryExW(toWideString(path), null, LOAD_LIBRARY_SEARCH_SYSTEM32);
    return Deno.dlopen(path, table);
  } catch (cause) {
    if (isNotPermitted(cause)) {
      const text = `Cannot load ${file} without permission: run with --allow-ffi`;
      throw new MidiError("permissionDenied", text, { cause });
    }
    const reason = (cause as Error).message.replace(/\s+/g, " ").trim();
    throw new MidiError("backendUnavailable", `Cannot load Windows' ${file}: ${reason}`, { cause });
  } finally {
    loader?.close();
  }
}

/** Opens a DLL of the system that the program can do without. */
export function tryToOpenSystemLibrary<Table extends Deno.ForeignLibraryInterface>(
  file: string,
  table: Table,
): Deno.DynamicLibrary<Table> | undefined {
  try {
    return openSystemLibrary(file, table);
  } catch {
    return undefined;
  }
}
