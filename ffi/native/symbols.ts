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

// The two tables below are looked up through RtMidi's own file: the loader also searches what that
// file links to, which gives the very libjack or libasound that RtMidi uses.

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
  free: { name: "jack_free", parameters: ["pointer"], result: "void" },
  setErrorPrinter: { name: "jack_set_error_function", parameters: ["pointer"], result: "void" },
  setInfoPrinter: { name: "jack_set_info_function", parameters: ["pointer"], result: "void" },
  /** A function without arguments or effects, to stand in as a printer. */
  doNothing: { name: "jack_client_name_size", type: "pointer" },
  /** C's `time`, which writes through its one argument: a callback that sets a flag. */
  setFlag: { name: "time", type: "pointer" },
} as const satisfies Deno.ForeignLibraryInterface;

/** What RtMidi does not tell about ALSA: who is subscribed, and how much room they have. */
export const ALSA_SYMBOLS = {
  open: { name: "snd_seq_open", parameters: ["buffer", "buffer", "i32", "i32"], result: "i32" },
  close: { name: "snd_seq_close", parameters: ["pointer"], result: "i32" },
  setName: { name: "snd_seq_set_client_name", parameters: ["pointer", "buffer"], result: "i32" },
  descriptors: {
    name: "snd_seq_poll_descriptors",
    parameters: ["pointer", "buffer", "u32", "i16"],
    result: "i32",
  },
  describeError: { name: "snd_strerror", parameters: ["i32"], result: "pointer" },
  setErrorPrinter: { name: "snd_lib_error_set_handler", parameters: ["pointer"], result: "i32" },
  /** A function without arguments or effects, to stand in as a printer. */
  doNothing: { name: "snd_asoundlib_version", type: "pointer" },
  ioctl: { name: "ioctl", parameters: ["i32", "u32", "buffer"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

export type RtMidiSymbols = Deno.DynamicLibrary<typeof RTMIDI_SYMBOLS>["symbols"];
export type JackSymbols = Deno.DynamicLibrary<typeof JACK_SYMBOLS>["symbols"];
export type AlsaSymbols = Deno.DynamicLibrary<typeof ALSA_SYMBOLS>["symbols"];

export function toCString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** Reads a C string whatever its bytes: a device's name need not be UTF-8. */
export function fromCString(pointer: Deno.PointerValue): string {
  if (pointer === null) return "";
  const view = new Deno.UnsafePointerView(pointer);
  const bytes: number[] = [];
  for (let byte; (byte = view.getUint8(bytes.length)) !== 0;) bytes.push(byte);
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

/** A pointer as text, which can cross to another thread. */
export function toAddress(pointer: Deno.PointerValue): string {
  return String(Deno.UnsafePointer.value(pointer));
}

export function fromAddress(address: string): Deno.PointerValue {
  return Deno.UnsafePointer.create(BigInt(address));
}
