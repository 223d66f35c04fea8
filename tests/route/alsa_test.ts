import { openMidi } from "@tactus/midi/ffi";
import { alsaTest } from "../support/alsa.ts";
import { nativeRoutes, virtualCables } from "./native.ts";

nativeRoutes({
  label: "ALSA",
  test: alsaTest,
  openCables: async () => virtualCables(await openMidi({ api: "alsa", exitOnSignal: false })),
});
