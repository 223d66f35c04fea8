import { assertEquals } from "@std/assert";
import fc from "fast-check";
import * as tactus from "@tactus/midi";
import { holds } from "../support/property.ts";

const { controlChange, encode, noteOff, noteOn, pitchBend } = tactus;
const INPUTS = ["keys", "pads"];
const MAP_ERROR = new Error("The map failed");
const SCRIPT_NOTES_MS = 100_000;

/** A virtual clock that counts its timers. */
class CountingClock extends tactus.VirtualClock {
  timers = new Set();

  override setTimer(at, callback) {
    const cancel = super.setTimer(at, () => (this.timers.delete(cancel), callback()));
    this.timers.add(cancel);
    return () => (this.timers.delete(cancel), cancel());
  }
}

/** What an instrument holds, each as text such as "note 1 60". */
class Instrument {
  held = new Set();
  count = 0;

  feed(message) {
    this.count++;
    const { type, channel, controller, note, value } = message;
    const set = (name, isOn) => isOn ? this.held.add(name) : this.held.delete(name);
    if (type === "noteOn" || type === "noteOff") {
      set(`note ${channel} ${note}`, !tactus.isNoteEnd(message));
    } else if (controller === 64 || controller === 66) {
      set(`pedal ${channel} ${controller}`, value > 0);
    } else if (controller >= 120) {
      const kind = `${controller === 121 ? "pedal" : "note"} ${channel} `;
      for (const name of this.held) if (name.startsWith(kind)) this.held.delete(name);
    }
  }
}

const MAPS = [
  undefined,
  (m) => m,
  (m) => "note" in m ? { ...m, note: m.note + 1 } : m,
  (m) => "note" in m ? [m, { ...m, channel: 2, note: 61 }] : undefined,
  (m) => m.type === "noteOn" ? { ...m, velocity: 100 } : undefined,
  (m) => "channel" in m ? { ...m, channel: 3 } : m,
  (m) => {
    if (m.type === "noteOn" && m.velocity > 0) return m;
    throw MAP_ERROR;
  },
];

const few = (...values) => fc.constantFrom(...values);
const [input, channel, key] = [few(...INPUTS), few(1, 2), few(60, 61, 62)];
const options = fc.record({
  channels: few(undefined, [1], [2]),
  types: few(undefined, undefined, ["noteOn"], ["controlChange"]),
  notes: few(undefined, [0, 60], [61, 127]),
  toChannel: few(undefined, 1, 2),
  transpose: few(0, 1, -1, -61),
  controllers: few(undefined, { 64: 66 }, { 1: 64 }, { 64: 1 }),
  delay: few(0, 0, 7, 60),
  map: few(...MAPS),
}, { requiredKeys: [] });
const played = fc.oneof(
  { arbitrary: fc.tuple(channel, key).map(([c, k]) => noteOn(c, k, 90)), weight: 4 },
  fc.tuple(channel, key).map(([c, k]) => noteOn(c, k, 0)),
  fc.tuple(channel, key).map(([c, k]) => noteOff(c, k)),
  fc.tuple(channel, few(64, 66, 1), few(0, 30, 127)).map((each) => controlChange(...each)),
  fc.tuple(channel, few(0, 500)).map((each) => pitchBend(...each)),
  few(tactus.timingClock(), tactus.sysex(new Uint8Array(300))),
);
const step = (name, weight, ...values) => ({ arbitrary: fc.tuple(few(name), ...values), weight });
const CALLS = [
  step("play", 12, input, played),
  step("route", 3, input, options),
  step("update", 4, fc.nat(3), options),
  step("closeRoute", 1, fc.nat(3)),
  step("scriptKey", 2, channel, key, fc.boolean()),
  step("scriptPedal", 1, channel, few(0, 127)),
  step("playNote", 2, channel, few(5, 80)),
  step("unplug", 1, input),
  step("plug", 2, input),
];
/** These may end the script's notes too. */
const UPSETS = [
  step("mode", 1, input, channel, few(121, 123)),
  step("clear", 1, few("clear", "panic")),
  step("unplug", 1, few("synth")),
  step("plug", 2, few("synth")),
  step("closeInput", 1, input),
];
const programOf = (calls) =>
  fc.record({
    bytesPerSecond: few(undefined, 1000),
    first: fc.array(fc.tuple(input, options), { minLength: 1, maxLength: 3 }),
    steps: fc.array(
      fc.tuple(fc.oneof(...calls), few("now", "now", "now", "listener", "map"), few(0, 0, 3, 50)),
      { maxLength: 40, size: "max" },
    ),
  });

/** Runs a program, and gives what is needed to end it. */
async function perform({ bytesPerSecond, first, steps }) {
  const clock = new CountingClock();
  const midi = await tactus.openLoopback({ clock });
  const errors = [];
  midi.on("error", ({ error }) => {
    if (error !== MAP_ERROR && !/while it was disconnected/.test(error.message)) errors.push(error);
  });
  const instrument = new Instrument();
  (await midi.createInput("synth")).on("message", ({ message }) => instrument.feed(message));
  const synth = await midi.openOutput("synth", { bytesPerSecond, reconnect: true });
  const [ports, plugged, routes] = [{}, new Set([...INPUTS, "synth"]), []];
  const unplugged = new Set();
  const script = new Instrument();
  const waiting = { listener: [], map: [] };
  const runWaiting = (place) => waiting[place].splice(0).forEach((run) => run());
  for (const name of INPUTS) {
    midi.plug(name);
    ports[name] = await midi.openInput(name, { reconnect: true });
    ports[name].on("message", () => runWaiting("listener"));
  }
  const hooked = ({ map, ...rest }) =>
    map ? { ...rest, map: (m) => (runWaiting("map"), map(m)) } : rest;
  const isOpen = (name) => ports[name].state !== "closed";
  const send = (message) => (script.feed(message), synth.send(message));
  const calls = {
    play: (name, message) => plugged.has(name) && midi.inject(name, encode(message)),
    mode: (name, channel, controller) => calls.play(name, controlChange(channel, controller, 0)),
    route(name, options) {
      if (isOpen(name)) routes.push([name, midi.route(ports[name], synth, hooked(options))]);
    },
    update(index, options) {
      const [name, route] = routes[index] ?? [];
      if (route && isOpen(name)) route.update({ ...options, ...hooked(options) });
    },
    closeRoute: (index) => routes.splice(index, 1)[0]?.[1].close(),
    closeInput: (name) => void ports[name].close(),
    // Key 62 is left to `playNote`, which would end a plain note of the script by design.
    scriptKey(channel, key, isDown) {
      const isHeld = script.held.has(`note ${channel} ${key}`);
      if (key !== 62 && isDown !== isHeld) send(noteOn(channel, key, isDown ? 1 : 0));
    },
    scriptPedal: (channel, value) => send(controlChange(channel, 64, value)),
    playNote: (channel, duration) => synth.playNote(noteOn(channel, 62), { duration }),
    clear: (method) => synth[method](),
    // Unplugging first delivers what is on its way, and a listener must not plug meanwhile.
    unplug: (name) => plugged.delete(name) && (midi.unplug(name), unplugged.add(name)),
    plug: (name) => unplugged.delete(name) && (plugged.add(name), midi.plug(name)),
  };
  for (const [name, options] of first) calls.route(name, options);
  for (const [[name, ...values], place, ms] of steps) {
    if (place === "now") calls[name](...values);
    else waiting[place].push(() => calls[name](...values));
    if (ms > 0) await clock.advance(ms);
  }
  waiting.listener.length = waiting.map.length = 0;
  calls.plug("synth");
  await clock.advance(0);
  return { clock, midi, errors, instrument, script, synth, ports, routes, calls, send };
}

function letGoOfAll({ calls }) {
  for (const name of INPUTS) {
    for (const channel of [1, 2]) {
      for (const key of [60, 61, 62]) calls.play(name, noteOff(channel, key));
      for (const pedal of [1, 64, 66]) calls.play(name, controlChange(channel, pedal, 0));
    }
  }
}

const ENDINGS = [
  letGoOfAll,
  ({ routes }) => routes.forEach(([, route]) => route.close()),
  ({ ports }) => Object.values(ports).forEach((port) => port.close()),
  ({ calls }) => INPUTS.forEach(calls.unplug),
];
const RUNS = 300;

Deno.test("when the routes let go, the instrument holds just what the script holds", async () => {
  const property = fc.asyncProperty(programOf(CALLS), few(...ENDINGS), async (program, end) => {
    const t = await perform(program);
    t.synth.playNote(noteOn(2, 62), { duration: SCRIPT_NOTES_MS });
    for (const name of INPUTS) t.calls.play(name, noteOn(2, 62));
    await t.clock.advance(100);
    end(t);
    await t.clock.advance(SCRIPT_NOTES_MS / 2);
    assertEquals(t.instrument.held, new Set([...t.script.held, "note 2 62"]));
    await t.clock.advance(SCRIPT_NOTES_MS);
    assertEquals([t.instrument.held, t.errors, t.clock.timers.size], [t.script.held, [], 0]);
    await t.midi.close();
  });
  await holds(property, RUNS);
});

Deno.test("nothing is left on after panics, lost ports and mode messages", async () => {
  const programs = programOf([...CALLS, ...UPSETS]);
  const property = fc.asyncProperty(programs, few(...ENDINGS), async (program, end) => {
    const t = await perform(program);
    for (const name of t.script.held) {
      const [kind, channel, number] = name.split(" ");
      t.send((kind === "note" ? noteOn : controlChange)(+channel, +number, 0));
    }
    end(t);
    await t.clock.advance(60_000);
    assertEquals([t.instrument.held, t.errors], [new Set(), []]);
    await t.midi.close();
    assertEquals(t.clock.timers.size, 0);
  });
  await holds(property, RUNS);
});

Deno.test("after closing in any order, nothing is on, nothing is sent and no timer is left", async () => {
  const orders = fc.shuffledSubarray(["routes", "keys", "pads", "synth"]);
  const property = fc.asyncProperty(
    programOf([...CALLS, ...UPSETS]),
    orders,
    async (program, order) => {
      const t = await perform(program);
      const closing = order.map((name) =>
        name === "routes" ? ENDINGS[1](t) : (t.ports[name] ?? t.synth).close()
      );
      await Promise.all([...closing, t.synth.close()]);
      await t.clock.advance(0);
      const { count } = t.instrument;
      for (const name of INPUTS) t.calls.play(name, noteOn(1, 60));
      await t.clock.advance(1000);
      assertEquals([t.instrument.held, t.instrument.count], [new Set(), count]);
      await t.midi.close();
      assertEquals([t.errors, t.clock.timers.size], [[], 0]);
    },
  );
  await holds(property, RUNS);
});
