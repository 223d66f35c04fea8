import { openRtMidi } from "@tactus/midi/ffi";
import { unless } from "../support/needs.ts";
import { RTMIDI } from "../support/rtmidi.ts";
import { conformance } from "./suite.ts";

conformance({
  label: "CoreMIDI",
  test: unless(Deno.build.os !== "darwin" ? "needs macOS" : RTMIDI === undefined && "needs RtMidi"),
  open: () => openRtMidi({ api: "coremidi" }),
  burst: 2000,
  // The last is as much as one packet list holds.
  sysexSizes: [4104, 16_000, 65_522],
});
