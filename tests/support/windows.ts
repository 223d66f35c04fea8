import { unless } from "./needs.ts";

const isWindows = Deno.build.os === "windows";
/** Which WinMM tools/wine-run gave this process, if it started it. */
const wineWinmm = isWindows && Deno.env.has("LOOPMM_GROUP")
  ? Deno.env.get("WINMM") ?? "stand-in"
  : undefined;

/** A test for any WinMM: that of Windows, which may have no ports, or either of those in Wine. */
export const windowsTest = unless(!isWindows && "needs Windows or --on wine");

/** A test on tools/wine/winmm.c, whose outputs "Loop A" and "Loop B" are wired to its inputs. */
export const standInTest = unless(wineWinmm !== "stand-in" && "needs --on wine");

/** A test on Wine's own WinMM, over an ALSA sequencer that has Midi Through. */
export const wineAlsaTest = unless(wineWinmm !== "wine" && "needs --on wine-alsa");
