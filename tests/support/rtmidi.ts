import { loadLibrary } from "../../ffi/rtmidi/library.ts";

function findRtMidi() {
  try {
    const library = loadLibrary(undefined);
    library.close();
    return library.path;
  } catch {
    return undefined;
  }
}

/** The RtMidi that the native tests use, if there is one. */
export const RTMIDI = findRtMidi();
