import { openMidi } from "@tactus/midi/ffi";
import { standInTest } from "../support/windows.ts";
import { conformance } from "./suite.ts";

conformance({
  label: "WinMM",
  test: standInTest,
  open: () => openMidi(),
  burst: 5000,
  sysexSizes: [254, 255, 256, 257, 4104, 16_000, 70_000],
  loops: [{ output: "Loop A", input: "Loop A" }, { output: "Loop B", input: "Loop B" }],
});
