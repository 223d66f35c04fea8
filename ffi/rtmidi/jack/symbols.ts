// These are looked up through RtMidi's own file. The loader also searches what that file links to,
// which gives the very libjack that RtMidi uses.

/** What RtMidi does not tell about JACK: whether the server lives, and how far it has come. */
export const JACK_SYMBOLS = {
  open: { name: "jack_client_open", parameters: ["buffer", "i32", "pointer"], result: "pointer" },
  activate: { name: "jack_activate", parameters: ["pointer"], result: "i32" },
  close: { name: "jack_client_close", parameters: ["pointer"], result: "i32" },
  onShutdown: {
    name: "jack_on_shutdown",
    parameters: ["pointer", "pointer", "buffer"],
    result: "void",
  },
  frameTime: { name: "jack_last_frame_time", parameters: ["pointer"], result: "u32" },
  periodFrames: { name: "jack_get_buffer_size", parameters: ["pointer"], result: "u32" },
  ports: {
    name: "jack_get_ports",
    parameters: ["pointer", "pointer", "buffer", "usize"],
    result: "pointer",
  },
  portByName: { name: "jack_port_by_name", parameters: ["pointer", "buffer"], result: "pointer" },
  connections: {
    name: "jack_port_get_all_connections",
    parameters: ["pointer", "pointer"],
    result: "pointer",
  },
  portFlags: { name: "jack_port_flags", parameters: ["pointer"], result: "i32" },
  version: { name: "jack_get_version_string", parameters: [], result: "pointer", optional: true },
  getenv: { parameters: ["buffer"], result: "pointer" },
  setenv: { parameters: ["buffer", "buffer", "i32"], result: "i32" },
  access: { parameters: ["buffer", "i32"], result: "i32" },
  free: { name: "jack_free", parameters: ["pointer"], result: "void" },
  setErrorPrinter: { name: "jack_set_error_function", parameters: ["pointer"], result: "void" },
  setInfoPrinter: { name: "jack_set_info_function", parameters: ["pointer"], result: "void" },
  /** A function without arguments or effects, to stand in as a printer. */
  doNothing: { name: "jack_client_name_size", type: "pointer" },
  /** C's `time`, which writes through its one argument: a callback that sets a flag. */
  setFlag: { name: "time", type: "pointer" },
} as const satisfies Deno.ForeignLibraryInterface;

export type JackSymbols = Deno.DynamicLibrary<typeof JACK_SYMBOLS>["symbols"];
