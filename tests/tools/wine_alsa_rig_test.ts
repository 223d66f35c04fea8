import { assert } from "@std/assert";
import { wineAlsaTest } from "../support/windows.ts";

wineAlsaTest("Wine's own WinMM shows the guest's ALSA ports", () => {
  const winmm = Deno.dlopen("winmm.dll", { midiOutGetNumDevs: { parameters: [], result: "u32" } });
  const count = winmm.symbols.midiOutGetNumDevs();
  winmm.close();
  // The stand-in has two.
  assert(count >= 5, `Expected Midi Through and four virtual ports: received ${count}`);
});
