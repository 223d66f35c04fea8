import { openMidi } from "@tactus/midi/ffi";
import { standInTest } from "../support/windows.ts";
import { nativeRoutes } from "./native.ts";

nativeRoutes({
  label: "WinMM",
  test: standInTest,
  async openCables() {
    const midi = await openMidi({ exitOnSignal: false });
    return {
      midi,
      keyboard: await midi.openOutput("Loop A"),
      keys: await midi.openInput("Loop A"),
      synth: await midi.openOutput("Loop B"),
      instrument: await midi.openInput("Loop B"),
      [Symbol.asyncDispose]: () => midi.close(),
    };
  },
});
