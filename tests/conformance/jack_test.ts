import { openRtMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { conformance } from "./suite.ts";

conformance({
  label: "JACK",
  test: jackTest,
  open: () => openRtMidi({ api: "jack" }),
  burst: 20_000,
  sysexSizes: [4104, 16_000, 16_379],
});
