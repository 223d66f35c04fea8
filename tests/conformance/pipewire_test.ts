import { openRtMidi } from "@tactus/midi/ffi";
import { pipewireTest } from "../support/pipewire.ts";
import { conformance } from "./suite.ts";

conformance({
  label: "PipeWire",
  test: pipewireTest,
  open: () => openRtMidi({ api: "jack" }),
  burst: 20_000,
  sysexSizes: [4104, 16_000, 16_379],
});
