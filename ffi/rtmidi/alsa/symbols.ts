// These are looked up through RtMidi's own file. The loader also searches what that file links to,
// which gives the very libasound that RtMidi uses.

const close = { name: "snd_seq_close", parameters: ["pointer"], result: "i32" } as const;

/** What RtMidi does not offer on ALSA: who is subscribed, their room, and input without loss. */
export const ALSA_SYMBOLS = {
  open: { name: "snd_seq_open", parameters: ["buffer", "buffer", "i32", "i32"], result: "i32" },
  close,
  closeAsync: { ...close, nonblocking: true },
  setName: { name: "snd_seq_set_client_name", parameters: ["pointer", "buffer"], result: "i32" },
  clientNumber: { name: "snd_seq_client_id", parameters: ["pointer"], result: "i32" },
  descriptors: {
    name: "snd_seq_poll_descriptors",
    parameters: ["pointer", "buffer", "u32", "i16"],
    result: "i32",
  },
  setInputPool: {
    name: "snd_seq_set_client_pool_input",
    parameters: ["pointer", "usize"],
    result: "i32",
  },
  allocateQueue: { name: "snd_seq_alloc_queue", parameters: ["pointer"], result: "i32" },
  controlQueue: {
    name: "snd_seq_control_queue",
    parameters: ["pointer", "i32", "i32", "i32", "pointer"],
    result: "i32",
  },
  drainOutput: { name: "snd_seq_drain_output", parameters: ["pointer"], result: "i32" },
  createPort: { name: "snd_seq_create_port", parameters: ["pointer", "buffer"], result: "i32" },
  connectFromAsync: {
    name: "snd_seq_connect_from",
    parameters: ["pointer", "i32", "i32", "i32"],
    result: "i32",
    nonblocking: true,
  },
  newCoder: { name: "snd_midi_event_new", parameters: ["usize", "buffer"], result: "i32" },
  freeCoder: { name: "snd_midi_event_free", parameters: ["pointer"], result: "void" },
  noRunningStatus: {
    name: "snd_midi_event_no_status",
    parameters: ["pointer", "i32"],
    result: "void",
  },
  eventToBytes: {
    name: "snd_midi_event_decode",
    parameters: ["pointer", "buffer", "u32", "buffer"],
    result: "i32",
  },
  describeError: { name: "snd_strerror", parameters: ["i32"], result: "pointer" },
  setErrorPrinter: { name: "snd_lib_error_set_handler", parameters: ["pointer"], result: "i32" },
  /** A function without arguments or effects, to stand in as a printer. */
  doNothing: { name: "snd_asoundlib_version", type: "pointer" },
  ioctl: { parameters: ["i32", "u32", "buffer"], result: "i32" },
  read: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  openFile: { name: "open", parameters: ["buffer", "i32"], result: "i32" },
  closeFile: { name: "close", parameters: ["i32"], result: "i32" },
  errorNumber: { name: "__errno_location", parameters: [], result: "pointer" },
} as const satisfies Deno.ForeignLibraryInterface;

export type AlsaSymbols = Deno.DynamicLibrary<typeof ALSA_SYMBOLS>["symbols"];
