import { quote } from "../../src/message/check.ts";
import { MidiError } from "../../src/message/midi_error.ts";
import { fromCString, isNotPermitted } from "../os/c_types.ts";
import { withCommands } from "../os/remedy.ts";
import { preload } from "../os/win32/user_library.ts";
import { RTMIDI_SYMBOLS, type RtMidiSymbols } from "./symbols.ts";

const PATH_VARIABLE = "TACTUS_RTMIDI_PATH";

/** A loaded RtMidi. */
export interface Library {
  /** As it was given to the loader. */
  readonly path: string;
  readonly version: string;
  readonly symbols: RtMidiSymbols;
  /** Whether `ok` has moved and `msg` is safe to read, as they are after 6.0.0. */
  readonly hasLongWrapper: boolean;
  close(): void;
}

/** Where RtMidi may be, newest first. Version 4 comes last, only to be refused by name. */
export function candidates(os: string): string[] {
  if (os === "windows") {
    return ["rtmidi.dll", "librtmidi-7.dll", "librtmidi-6.dll", "librtmidi.dll"];
  }
  if (os === "darwin") {
    const files = ["librtmidi.7.dylib", "librtmidi.6.dylib", "librtmidi.dylib"];
    // The loader searches neither Homebrew's prefix on Apple silicon nor that of MacPorts.
    return ["/opt/homebrew/lib/", "/usr/local/lib/", "/opt/local/lib/", ""]
      .flatMap((folder) => files.map((file) => folder + file));
  }
  const files = ["librtmidi.so.7", "librtmidi.so.6", "librtmidi.so"];
  return [...files, ...files.map((file) => `/usr/local/lib/${file}`), "librtmidi.so.5"];
}

/** The commands that install RtMidi. On Linux they are Debian's, Fedora's and Arch's. */
export function installCommands(os: string): string[] {
  if (os === "darwin") return ["brew install rtmidi"];
  if (os === "windows") return ["pacman -S mingw-w64-ucrt-x86_64-rtmidi"];
  return ["sudo apt install librtmidi-dev", "sudo dnf install rtmidi", "sudo pacman -S rtmidi"];
}

export function installAdvice(os: string): string {
  const [first, fedora, arch] = installCommands(os);
  if (os === "darwin") return `install it with "${first}"`;
  if (os === "windows") {
    return `install it in MSYS2 with "${first}" and put ucrt64\\bin on the PATH`;
  }
  return `install it with "${first}" (Fedora: "${fedora}"; Arch: "${arch}")`;
}

/** The RtMidi that the environment names, if it may be read. */
export function pathFromEnvironment(): string | undefined {
  return mayReadVariable() && Deno.env.get(PATH_VARIABLE) || undefined;
}

/** Asking first keeps Deno from prompting for a variable that most people never set. */
function mayReadVariable(): boolean {
  return Deno.permissions.querySync({ name: "env", variable: PATH_VARIABLE }).state === "granted";
}

/** As `quote`, but a Windows path stays as the user would type it. */
export function quotePath(path: string): string {
  return quote(path).replaceAll("\\\\", "\\");
}

/** A library that is there, but that Windows cannot load. */
class UnloadableError extends Error {}

function open(path: string, isChosen: boolean): Deno.DynamicLibrary<typeof RTMIDI_SYMBOLS> {
  const found = Deno.build.os === "windows" ? preload(path, isChosen) : undefined;
  if (found === "absent") throw new Error("the module could not be found");
  if (found === "unloadable") {
    throw new UnloadableError(
      "a DLL that it needs is missing, or it is no DLL for this processor " +
        "(one from MSYS2 needs ucrt64\\bin on the PATH)",
    );
  }
  return Deno.dlopen(path, RTMIDI_SYMBOLS);
}

/** Loads the RtMidi at `path`, or else the one that the environment names or the system has. */
export function loadLibrary(path: string | undefined): Library {
  const chosen = path ?? pathFromEnvironment();
  const errors: unknown[] = [];
  let unloadable: MidiError | undefined;
  for (const candidate of chosen === undefined ? candidates(Deno.build.os) : [chosen]) {
    let opened;
    try {
      opened = open(candidate, chosen !== undefined);
    } catch (cause) {
      if (isNotPermitted(cause)) {
        throw new MidiError(
          "permissionDenied",
          "Cannot load RtMidi without permission: run with --allow-ffi",
          { cause },
        );
      }
      if (cause instanceof UnloadableError) {
        const text = `Cannot load RtMidi from ${quotePath(candidate)}: ${cause.message}`;
        unloadable ??= new MidiError("libraryUnusable", text, { cause });
      }
      errors.push(cause);
      continue;
    }
    return describe(candidate, opened);
  }
  if (chosen !== undefined) {
    const [cause] = errors as Error[];
    const reason = /symbol/i.test(cause.message) && /rtmidi_/.test(cause.message)
      ? "it is not RtMidi 5 or later"
      : cause.message.replace(/^(Could not open library: )+/, "").replace(/\s+/g, " ");
    const source = path === undefined ? ` (${PATH_VARIABLE})` : "";
    // The loader names the file that it misses, which may also be one that RtMidi links to.
    const isAbsent = cause.message.includes(`${chosen}: cannot open shared object file`) ||
      /\(no such file\)|module could not be found|module not found/i.test(cause.message);
    const text = `Cannot load RtMidi from ${quotePath(chosen)}${source}: ${reason}`;
    const unset = Deno.build.os === "windows" ? `set ${PATH_VARIABLE}=` : `unset ${PATH_VARIABLE}`;
    throw withCommands(
      new MidiError(isAbsent ? "libraryNotFound" : "libraryUnusable", text, { cause }),
      [path === undefined ? unset : "tactus doctor"],
    );
  }
  const error = unloadable ?? new MidiError(
    "libraryNotFound",
    `Cannot find RtMidi: ${installAdvice(Deno.build.os)}, or give its path in ${PATH_VARIABLE}` +
      (mayReadVariable() ? "" : " and run with --allow-env"),
    { cause: new AggregateError(errors, "No candidate could be loaded") },
  );
  throw withCommands(error, installCommands(Deno.build.os));
}

function describe(path: string, opened: Deno.DynamicLibrary<typeof RTMIDI_SYMBOLS>): Library {
  const { symbols } = opened;
  // Version 4 has the same names, but calling its rtmidi_get_port_name as 5's would crash.
  if (symbols.version === null && fromCString(symbols.apiName(5)) === "dummy") {
    opened.close();
    const error = new MidiError(
      "libraryUnusable",
      `Cannot use ${quotePath(path)} as it is RtMidi 4, and 5 or later is needed: ` +
        installAdvice(Deno.build.os),
    );
    throw withCommands(error, installCommands(Deno.build.os));
  }
  return {
    path,
    symbols,
    version: symbols.version === null ? "5.0.0" : fromCString(symbols.version()),
    hasLongWrapper: symbols.setErrorCallback !== null,
    close: () => opened.close(),
  };
}
