// What routes must do on every native backend.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { controlChange, noteOff, noteOn } from "@tactus/midi";
import { until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

/**
 * `openCables` gives `midi` and the ends of two cables: from `keyboard` to `keys`, and from `synth`
 * to `instrument`.
 */
export function nativeRoutes({ label, test, openCables }) {
  test(`${label}: a route loses nothing while the script is blocked for 5 s`, async () => {
    await using t = await openCables();
    const { midi, keyboard, keys, synth, instrument } = t;
    const events = collect(instrument);
    midi.route(keys, synth, { transpose: 12 });
    const played = [noteOn(1, 60, 1), ...numbered(2000), sysexOf(3000), noteOff(1, 60, 2)];
    const start = midi.clock.now();
    played.forEach((message, index) => keyboard.send(message, { at: start + 100 + index }));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5000);
    const unblocked = midi.clock.now();
    await until(() => events.length >= played.length, () => `${events.length}`);
    assertEquals(messagesOf(events), [noteOn(1, 72, 1), ...played.slice(1, -1), noteOff(1, 72, 2)]);
    // An arrival is stamped on the real-time thread, so this one did not wait for the script.
    assert(events[0].time < unblocked);
  });

  test(`${label}: a note ends where it began, through updates, maps and closing`, async () => {
    await using t = await openCables();
    const { midi, keyboard, keys, synth, instrument } = t;
    const events = collect(instrument);
    const hears = async (played, heard) => {
      if (played.length > 0) keyboard.send(played);
      await until(() => events.length >= heard.length, () => JSON.stringify(events));
      assertEquals(messagesOf(events.splice(0)), heard);
    };
    const route = midi.route(keys, synth, { toChannel: 2, delay: 5 });
    await hears([noteOn(1, 60, 1)], [noteOn(2, 60, 1)]);
    route.update({ map: (m) => m.type === "noteOn" ? [m, { ...m, channel: 3 }] : m });
    await hears([noteOn(1, 62, 1), sysexOf(9)], [noteOn(2, 62, 1), noteOn(3, 62, 1), sysexOf(9)]);
    route.update({ map: undefined, toChannel: 4 });
    await hears(
      [noteOff(1, 62, 5), controlChange(1, 64, 127)],
      [noteOff(2, 62, 5), noteOn(3, 62, 0), controlChange(4, 64, 127)],
    );
    route.close();
    await hears([], [noteOn(2, 60, 0), controlChange(4, 64, 0)]);
    midi.route(keys, synth);
    await hears([noteOn(1, 64, 1)], [noteOn(1, 64, 1)]);
    // On virtual ports, the keyboard loses its cable with the input.
    keyboard.on("disconnect", () => {});
    await keys.close();
    await hears([], [noteOn(1, 64, 0)]);
  });

  test(`${label}: a feedback loop is reported`, async () => {
    await using t = await openCables();
    const errors = collect(t.midi, "error");
    t.midi.route(t.keys, t.keyboard);
    t.keyboard.send([noteOn(1, 60, 1), noteOn(1, 64, 1), noteOn(1, 67, 1)]);
    await until(() => errors.length > 0);
    assertMatch(errors[0].error.message, /feedback loop/);
  });
}

/** Makes the cables of virtual ports. */
export async function virtualCables(midi) {
  const [keys, instrument] = [await midi.createInput("cable a"), await midi.createInput("cable b")];
  const [keyboard, synth] = [await midi.openOutput("cable a"), await midi.openOutput("cable b")];
  return { midi, keyboard, keys, synth, instrument, [Symbol.asyncDispose]: () => midi.close() };
}
