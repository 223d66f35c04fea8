import { openRtMidi } from "@tactus/midi/ffi";
import { alsaTest } from "../support/alsa.ts";
import { conformance } from "./suite.ts";

conformance({
  label: "ALSA",
  test: alsaTest,
  open: () => openRtMidi({ api: "alsa" }),
  burst: 2000,
  sysexSizes: [4104, 16_000, 200_000],
});
