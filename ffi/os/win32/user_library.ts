import {
  fromWideString,
  KERNEL32,
  LOADER_SYMBOLS,
  systemFolder,
  toWideString,
} from "./system_library.ts";

const LOAD_WITH_ALTERED_SEARCH_PATH = 8;
/** Keeps Windows from opening a dialog about a DLL that it cannot load. */
const SEM_FAILCRITICALERRORS = 1;
const MAX_PATH_UNITS = 32_768;

const SYMBOLS = {
  ...LOADER_SYMBOLS,
  GetDllDirectoryW: { parameters: ["u32", "buffer"], result: "u32" },
  GetFileAttributesW: { parameters: ["buffer"], result: "i32" },
  GetFullPathNameW: { parameters: ["buffer", "u32", "buffer", "pointer"], result: "u32" },
  SearchPathW: {
    parameters: ["pointer", "buffer", "pointer", "u32", "buffer", "pointer"],
    result: "u32",
  },
  SetDllDirectoryW: { parameters: ["buffer"], result: "i32" },
  SetThreadErrorMode: { parameters: ["u32", "buffer"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

type Kernel = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

/** `unloadable` is a DLL that is there, but needs one that is not, or is for another processor. */
export type Preloaded = "loaded" | "unloadable" | "absent";

/**
 * Loads a DLL for the rest of the process, so that `Deno.dlopen` finds it without a search. The
 * current folder is searched neither for it nor for what it needs, unless the user has named it.
 */
export function preload(name: string, isNamedByUser: boolean): Preloaded {
  const library = Deno.dlopen(KERNEL32, SYMBOLS);
  const kernel = library.symbols;
  const oldFolder = new Uint16Array(MAX_PATH_UNITS);
  const hadFolder = kernel.GetDllDirectoryW(oldFolder.length, oldFolder) > 0 && oldFolder[0] !== 0;
  const oldMode = new Uint32Array(1);
  kernel.SetThreadErrorMode(SEM_FAILCRITICALERRORS, oldMode);
  try {
    // Any folder that is set takes the current one's place in the search.
    if (!hadFolder) kernel.SetDllDirectoryW(toWideString(systemFolder(kernel)));
    return load(kernel, name, isNamedByUser);
  } finally {
    if (!hadFolder) kernel.SetDllDirectoryW(null);
    kernel.SetThreadErrorMode(oldMode[0], null);
    library.close();
  }
}

function load(kernel: Kernel, name: string, isNamedByUser: boolean): Preloaded {
  const file = toWideString(name);
  const path = new Uint16Array(MAX_PATH_UNITS);
  kernel.GetFullPathNameW(file, path.length, path, null);
  if (isNamedByUser && kernel.GetFileAttributesW(path) !== -1) {
    // With this flag, the DLLs that it needs are also looked for beside it.
    const loaded = kernel.LoadLibraryExW(path, null, LOAD_WITH_ALTERED_SEARCH_PATH);
    return loaded === null ? "unloadable" : "loaded";
  }
  if (kernel.LoadLibraryExW(file, null, 0) !== null) return "loaded";
  // The loader's error is the same for a DLL that is missing and for one that needs a missing one.
  const found = new Uint16Array(MAX_PATH_UNITS);
  const isFound = kernel.SearchPathW(null, file, null, found.length, found, null) > 0;
  return isFound && fromWideString(found) !== fromWideString(path) ? "unloadable" : "absent";
}
