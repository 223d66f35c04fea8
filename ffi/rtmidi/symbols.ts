const create = { parameters: ["i32", "buffer", "u32"], result: "pointer" } as const;
const createOut = { parameters: ["i32", "buffer"], result: "pointer" } as const;
const open = { parameters: ["pointer", "u32", "buffer"], result: "void" } as const;
const openVirtual = { parameters: ["pointer", "buffer"], result: "void" } as const;
const withHandle = { parameters: ["pointer"], result: "void" } as const;

/**
 * RtMidi's C interface. A call that waits for a server has a twin ending in `Async`, which runs
 * off the script's thread.
 */
export const RTMIDI_SYMBOLS = {
  version: { name: "rtmidi_get_version", parameters: [], result: "pointer", optional: true },
  setErrorCallback: { name: "rtmidi_set_error_callback", type: "pointer", optional: true },
  apiName: { name: "rtmidi_api_name", parameters: ["i32"], result: "pointer" },
  compiledApis: { name: "rtmidi_get_compiled_api", parameters: ["buffer", "u32"], result: "i32" },
  portCount: { name: "rtmidi_get_port_count", parameters: ["pointer"], result: "i32" },
  portName: {
    name: "rtmidi_get_port_name",
    parameters: ["pointer", "u32", "buffer", "buffer"],
    result: "i32",
  },
  ignoreTypes: {
    name: "rtmidi_in_ignore_types",
    parameters: ["pointer", "bool", "bool", "bool"],
    result: "void",
  },
  getMessage: {
    name: "rtmidi_in_get_message",
    parameters: ["pointer", "buffer", "buffer"],
    result: "f64",
  },
  sendMessage: {
    name: "rtmidi_out_send_message",
    parameters: ["pointer", "buffer", "i32"],
    result: "i32",
  },
  createIn: { name: "rtmidi_in_create", ...create },
  createInAsync: { name: "rtmidi_in_create", ...create, nonblocking: true },
  createOut: { name: "rtmidi_out_create", ...createOut },
  createOutAsync: { name: "rtmidi_out_create", ...createOut, nonblocking: true },
  open: { name: "rtmidi_open_port", ...open },
  openAsync: { name: "rtmidi_open_port", ...open, nonblocking: true },
  openVirtual: { name: "rtmidi_open_virtual_port", ...openVirtual },
  openVirtualAsync: { name: "rtmidi_open_virtual_port", ...openVirtual, nonblocking: true },
  closePort: { name: "rtmidi_close_port", ...withHandle },
  closePortAsync: { name: "rtmidi_close_port", ...withHandle, nonblocking: true },
  freeIn: { name: "rtmidi_in_free", ...withHandle },
  freeInAsync: { name: "rtmidi_in_free", ...withHandle, nonblocking: true },
  freeOut: { name: "rtmidi_out_free", ...withHandle },
  freeOutAsync: { name: "rtmidi_out_free", ...withHandle, nonblocking: true },
} as const satisfies Deno.ForeignLibraryInterface;

export type RtMidiSymbols = Deno.DynamicLibrary<typeof RTMIDI_SYMBOLS>["symbols"];
