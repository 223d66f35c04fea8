import { assertEquals } from "@std/assert";
import { noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { jackTest } from "../support/jack.ts";
import { until } from "../support/process.ts";
import { collect, messagesOf } from "../support/traffic.ts";
import { nativeRoutes, virtualCables } from "./native.ts";

const open = (clientName) => openMidi({ api: "jack", clientName, exitOnSignal: false });

nativeRoutes({
  label: "JACK",
  test: jackTest,
  openCables: async () => virtualCables(await open()),
});

jackTest(
  "JACK: a route ends its notes when its keyboard goes, and goes on when it is back",
  async () => {
    await using midi = await open();
    await using studio = await open("studio");
    const events = collect(await studio.createInput("synth"));
    let keyboard = await studio.createOutput("keyboard");
    const keys = await midi.openInput("keyboard", { reconnect: true });
    midi.route(keys, await midi.openOutput("synth"), { transpose: 1 });
    keyboard.send(noteOn(1, 60, 1));
    await until(() => events.length === 1);
    const back = keys.waitFor("reconnect");
    await Promise.all([keys.waitFor("disconnect"), keyboard.close()]);
    keyboard = await studio.createOutput("keyboard");
    await back;
    keyboard.send(noteOn(1, 70, 1));
    await until(() => events.length === 3);
    assertEquals(messagesOf(events), [noteOn(1, 61, 1), noteOn(1, 61, 0), noteOn(1, 71, 1)]);
  },
);
