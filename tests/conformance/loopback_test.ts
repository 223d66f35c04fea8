import { openLoopback } from "@tactus/midi";
import { conformance } from "./suite.ts";

conformance({
  label: "loopback",
  test: Deno.test,
  open: openLoopback,
  burst: 20_000,
  sysexSizes: [4104, 16_000, 2 ** 20 + 2],
});
