// What the tests on tools/wine/winmm.c share.
import { assertEquals } from "@std/assert";
import { openMidi } from "@tactus/midi/ffi";
import { toCString } from "../../ffi/os/c_types.ts";
import { openSystemLibrary, toWideString } from "../../ffi/os/win32/system_library.ts";
import { startScript } from "../support/process.ts";
import { collect } from "../support/traffic.ts";
import { standInTest } from "../support/windows.ts";

export const HANDS = {
  loopmm_plug: { parameters: ["buffer"], result: "void" },
  loopmm_rate: { parameters: ["i32", "i32"], result: "void" },
  loopmm_trouble: { parameters: ["buffer", "i32", "i32", "i32"], result: "void" },
  loopmm_trouble_left: { parameters: [], result: "i32" },
  loopmm_open_count: { parameters: [], result: "i32" },
};

/** A test with a system of its own, which must report no error and leave no port open. */
export function withStandIn(name, fn) {
  standInTest(`WinMM: ${name}`, async () => {
    const library = openSystemLibrary("winmm.dll", HANDS);
    const { loopmm_plug, loopmm_rate, loopmm_trouble, loopmm_open_count } = library.symbols;
    const hands = {
      plug: (...names) => loopmm_plug(toWideString(names.join("|"))),
      rate: (rate, finishesLater = false) => loopmm_rate(rate, Number(finishesLater)),
      trouble: (call, { ms = 0, result = 0, count = 1 }) =>
        loopmm_trouble(toCString(call), ms, result, count),
      troubleLeft: library.symbols.loopmm_trouble_left,
      openCount: loopmm_open_count,
    };
    const openBefore = hands.openCount();
    try {
      await using midi = await openMidi();
      const errors = collect(midi, "error");
      /** Opens both ends of a loop. */
      const loop = async (name, options = {}) => {
        const input = await midi.openInput(name, { reconnect: options.reconnect });
        return { input, events: collect(input), output: await midi.openOutput(name, options) };
      };
      await fn({ midi, errors, loop, ...hands });
      await midi.close();
      assertEquals([errors, hands.openCount()], [[], openBefore]);
    } finally {
      loopmm_plug(null);
      hands.rate(0);
      hands.trouble("", { count: 0 });
      library.close();
    }
  });
}

/** Runs a script that has `openMidi` and `tactus` imported. */
export function startMidiScript(source, env = {}, flags = ["-A"]) {
  const url = new URL("../../ffi/mod.ts", import.meta.url);
  return startScript(`const { openMidi } = await import("${url}");\n${source}`, flags, env);
}
