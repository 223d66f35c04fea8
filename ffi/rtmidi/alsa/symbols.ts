// These are looked up through RtMidi's own file. The loader also searches what that file links to,
// which gives the very libasound that RtMidi uses.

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
  setInputPool: {
    name: "snd_seq_set_client_pool_input",
    parameters: ["pointer", "usize"],
    result: "i32",
  },
  setInputBuffer: {
    name: "snd_seq_set_input_buffer_size",
    parameters: ["pointer", "usize"],
    result: "i32",
  },
  describeError: { name: "snd_strerror", parameters: ["i32"], result: "pointer" },
  setErrorPrinter: { name: "snd_lib_error_set_handler", parameters: ["pointer"], result: "i32" },
  /** A function without arguments or effects, to stand in as a printer. */
  doNothing: { name: "snd_asoundlib_version", type: "pointer" },
  ioctl: { parameters: ["i32", "u32", "buffer"], result: "i32" },
  readAt: { name: "pread", parameters: ["i32", "buffer", "u32", "u64"], result: "i32" },
  openFile: { name: "open", parameters: ["buffer", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  closeFile: { name: "close", parameters: ["i32"], result: "i32" },
} as const satisfies Deno.ForeignLibraryInterface;

export type AlsaSymbols = Deno.DynamicLibrary<typeof ALSA_SYMBOLS>["symbols"];
