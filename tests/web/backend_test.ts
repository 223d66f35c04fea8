import { assert, assertEquals, assertFalse, assertRejects } from "@std/assert";
import fc from "fast-check";
import * as tactus from "@tactus/midi";
import { createMidiAccess, installWebMidi, openWebMidi } from "@tactus/midi/web";
import { collect, numbered, sysexOf, toHex } from "../support/traffic.ts";
import { openRig } from "./support.ts";

const { controlChange, MidiError, noteOn, programChange } = tactus;

/** The backend on the rig's access, with a log of its calls of `send` as "now timestamp bytes". */
async function openBackend({ sysex = true, ...options } = {}) {
  const rig = await openRig({ sysex });
  const calls = [];
  const send = rig.output.send.bind(rig.output);
  rig.output.send = (data, time = 0) => {
    calls.push(`${rig.clock.now()} ${+time.toFixed(3)} ${toHex(data)}`);
    send(data, time);
  };
  const system = await openWebMidi({ access: rig.access });
  return {
    ...{ ...rig, calls, system, errors: collect(system, "error") },
    synth: await system.openOutput("Synth", options),
    [Symbol.asyncDispose]: () => system.close().finally(() => rig.midi.close()),
  };
}

Deno.test("messages reach the browser 50 ms early, those of one time in one call", async () => {
  await using rig = await openBackend();
  const { synth } = rig;
  synth.send(programChange(1, 2), { at: 30 });
  synth.send(programChange(1, 1), { at: 20 });
  for (const note of [60, 64]) synth.playNote(noteOn(1, note, 1), { at: 500, duration: 250 });
  synth.send(programChange(2, 0));
  await rig.heard(1000);
  assertEquals(rig.calls, [
    "0 0 c100",
    "0 20 c001",
    "0 30 c002",
    "450 500 903c01904001",
    "700 750 903c00904000",
  ]);
});

Deno.test("no two calls have the same timestamp, as Chromium may swap those", async () => {
  await using rig = await openBackend();
  for (const message of [programChange(1, 1), noteOn(1, 60, 0), sysexOf(3), noteOn(1, 61, 0)]) {
    rig.synth.send(message, { at: 50 });
    await rig.heard(1);
  }
  assertEquals(rig.calls, ["0 50 c001", "1 50.1 903c00", "2 50.2 f000f7", "3 50.3 903d00"]);
});

Deno.test("cancel is true until the browser has the message, and false after", async () => {
  await using rig = await openBackend();
  const tasks = [300, 301].map((at) => rig.synth.send(programChange(1, at - 300), { at }));
  await rig.heard(250);
  assertEquals(tasks.map((task) => task.cancel()), [false, true]);
  assertEquals(await rig.heard(1000), ["300 c000"]);
});

Deno.test("live playing passes what the browser holds, and a release never does", async () => {
  await using rig = await openBackend();
  const { synth } = rig;
  const note = synth.playNote(noteOn(1, 60, 1), { at: 40, duration: 1000 });
  await rig.heard(10);
  synth.send([noteOn(1, 72, 1), controlChange(1, 1, 5)]);
  assertEquals(await rig.heard(10), ["10 904801", "10 b00105"]);
  assert(note.cancel());
  synth.send([noteOn(1, 72, 0), controlChange(1, 123, 0)]);
  assertEquals(await rig.heard(2000), ["40 903c01", "40.1 903c00", "40.1 904800", "40.1 b07b00"]);
});

Deno.test("a timed note waits with the program change before it, and live ones do not", async () => {
  await using rig = await openBackend();
  const { synth } = rig;
  synth.send(controlChange(1, 1, 1), { at: 45 });
  await rig.heard(1);
  synth.send([programChange(1, 5), noteOn(1, 60, 1)], { at: 10 });
  await rig.heard(1);
  synth.send(noteOn(2, 72, 1));
  assertEquals(await rig.heard(100), ["2 914801", "45 b00101", "45.1 c005", "45.1 903c01"]);
});

Deno.test("a system reset waits for all that the browser holds", async () => {
  await using rig = await openBackend();
  rig.synth.send(noteOn(1, 60, 1), { at: 45 });
  await rig.heard(1);
  rig.synth.send({ type: "systemReset" });
  assertEquals(await rig.heard(100), ["45 903c01", "45.1 ff"]);
});

Deno.test("no release passes its start in a backend whose timers are 4 ms late", async () => {
  const releases = {
    clear: (synth) => synth.clear(),
    panic: (synth) => synth.panic(),
    ends: (synth) => synth.send([noteOn(1, 60, 0), controlChange(1, 64, 0)]),
  };
  for (const [name, release] of Object.entries(releases)) {
    for (let releaseAt = 97; releaseAt < 107; releaseAt += 0.5) {
      const [time, state, decoder] = [
        new tactus.VirtualClock(),
        new tactus.MidiState(),
        new tactus.Decoder(),
      ];
      const write = (bytes) => decoder.decode(bytes).forEach((message) => state.feed(message));
      // A timestamp that is past, by the time that the backend gets it, means now.
      const writeAt = (bytes, at) =>
        at < time.now() + 1 ? write(bytes) : void time.setTimer(at + 4, () => write(bytes));
      const midi = new tactus.MidiSystem({
        aheadMs: 50,
        listPorts: () => [{ name: "Out", direction: "output" }],
        openOutput: () => ({ write, writeAt, close() {} }),
      }, { clock: { now: () => time.now(), setTimer: (at, run) => time.setTimer(at, run) } });
      const synth = await midi.openOutput("Out");
      synth.send([noteOn(1, 60, 1), controlChange(1, 64, 127)], { at: 100 });
      await time.advance(releaseAt);
      release(synth);
      await time.advance(100);
      assertEquals(state.releaseMessages(), [], `${name} at ${releaseAt}`);
      await time.run(midi.close());
    }
  }
});

Deno.test("whatever is played, cancelled and cleared, nothing is early or left on", async () => {
  const step = fc.record({
    act: fc.constantFrom("note", "note", "on", "off", "pedal", "cancel", "clear", "wait"),
    note: fc.integer({ min: 60, max: 62 }),
    ms: fc.integer({ min: 0, max: 120 }),
    isTimed: fc.boolean(),
  });
  const pace = fc.constantFrom(undefined, 100);
  const steps = fc.array(step, { maxLength: 120, size: "max" });
  const property = fc.asyncProperty(steps, pace, async (steps, bytesPerSecond) => {
    await using rig = await openBackend({ bytesPerSecond });
    const { synth, clock } = rig;
    const arrived = collect(await rig.midi.openInput("Synth"));
    const [tasks, dueAt, cancelled] = [[], [], new Set()];
    for (const [index, { act, note, ms, isTimed }] of steps.entries()) {
      const options = isTimed ? { at: clock.now() + ms } : {};
      // The velocity tells the notes apart.
      const on = noteOn(1, note, index + 1);
      dueAt[on.velocity] = options.at ?? clock.now();
      if (act === "note") synth.playNote(on, { ...options, duration: ms });
      if (act === "on") tasks.push([on.velocity, synth.send(on, options)]);
      if (act === "off") synth.send(noteOn(1, note, 0), options);
      if (act === "pedal") synth.send(controlChange(1, 64, note % 2 * 127), options);
      if (act === "cancel" && tasks.at(-1)?.[1].cancel()) cancelled.add(tasks.at(-1)[0]);
      if (act === "clear") synth.clear();
      if (act === "wait") await clock.advance(ms / 4);
    }
    // Kept open, so that the loopback's own output cannot end what was left on.
    await rig.system.openOutput("Synth");
    await synth.close();
    await clock.advance(1);
    const state = new tactus.MidiState();
    for (const { message, time } of arrived) {
      state.feed(message);
      if (message.velocity > 0) assert(time >= dueAt[message.velocity] - 0.1);
      assertFalse(cancelled.has(message.velocity));
    }
    assertEquals([state.releaseMessages(), rig.errors], [[], []]);
  });
  await fc.assert(property, { seed: 13, numRuns: 150 });
});

Deno.test("no message passes one that was sent before it for the same time or earlier", async () => {
  const kinds = [
    (id) => noteOn(1, 60, id),
    (id) => noteOn(2, id, id),
    (id) => controlChange(1, 1, id),
    (id) => programChange(2, id),
    (id) => tactus.sysex([id]),
  ];
  const step = fc.record({
    make: fc.constantFrom(...kinds),
    ahead: fc.option(fc.integer({ min: 0, max: 70 }), { nil: undefined }),
    wait: fc.constantFrom(0, 0, 1, 7),
  });
  const property = fc.asyncProperty(
    fc.array(step, { maxLength: 40, size: "max" }),
    async (steps) => {
      await using rig = await openBackend();
      const arrived = collect(await rig.midi.openInput("Synth"));
      const sent = [];
      for (const { make, ahead, wait } of steps) {
        const [message, at] = [make(sent.length + 1), rig.clock.now() + (ahead ?? 0)];
        rig.synth.send(message, ahead === undefined ? {} : { at });
        sent.push({ text: tactus.formatMessage(message), at });
        await rig.clock.advance(wait);
      }
      await rig.clock.advance(200);
      const texts = arrived.map(({ message }) => tactus.formatMessage(message));
      assertEquals(texts.length, sent.length);
      for (const [index, later] of sent.entries()) {
        for (const { text } of sent.slice(0, index).filter(({ at }) => at <= later.at)) {
          assert(texts.indexOf(text) < texts.indexOf(later.text), `${later.text} passed ${text}`);
        }
      }
    },
  );
  await fc.assert(property, { seed: 13, numRuns: 150 });
});

Deno.test("a pace and a gap are kept in the timestamps", async () => {
  await using rig = await openBackend({ bytesPerSecond: 1000 });
  rig.synth.send(numbered(400), { at: 500 });
  const times = (await rig.heard(5000)).map(parseFloat);
  assertEquals([times.length, times[0], Math.round(times.at(-1) / 10)], [400, 500, 151]);
  const unpaced = await rig.system.openOutput("Synth");
  unpaced.send([sysexOf(3), sysexOf(3), sysexOf(3)], { gap: 70 });
  assertEquals((await rig.heard(1000)).map(parseFloat), [5000, 5070, 5140]);
});

Deno.test("drain and close wait until the browser has sent what it holds", async () => {
  await using rig = await openBackend();
  rig.synth.playNote(noteOn(1, 60, 1), { duration: 500 });
  await rig.synth.close();
  assertEquals([rig.clock.now(), rig.output.connection], [500, "closed"]);
  assertEquals(await rig.heard(), ["0 903c01", "500 903c00"]);
});

Deno.test("a player keeps its times, and leaves no note on wherever it is stopped", async () => {
  const track = Array.from({ length: 40 }, (_, index) => ({
    tick: index * 30,
    message: noteOn(1, 60 + (index >> 1), index % 2 ? 0 : 1),
  }));
  for (const stopAt of [0, 20, 45, 200, 230, 2000]) {
    await using rig = await openBackend();
    const arrived = collect(await rig.midi.openInput("Synth"));
    const player = new tactus.Player({ format: 0, division: 500, tracks: [track] }, rig.synth);
    player.play();
    await rig.clock.advance(stopAt);
    player.stop();
    await rig.clock.advance(1000);
    const starts = arrived.filter(({ message }) => tactus.isNoteStart(message)).map(({ time }) =>
      time
    );
    const count = Math.min(20, Math.floor((stopAt + 50) / 60) + 1);
    assertEquals(starts.map(Math.round), Array.from({ length: count }, (_, index) => index * 60));
    const state = new tactus.MidiState();
    for (const { message } of arrived) state.feed(message);
    assertEquals(state.releaseMessages(), []);
  }
});

Deno.test("a beat clock loses no pulse at a change of tempo, and stops after the last", async () => {
  await using rig = await openBackend();
  const beat = new tactus.BeatClock(rig.synth, { bpm: 125 });
  beat.start();
  await rig.clock.advance(210);
  beat.setBpm(250);
  await rig.clock.advance(300);
  beat.stop();
  const heard = await rig.heard(1000);
  const times = heard.filter((each) => each.endsWith("f8")).map(parseFloat);
  const intervals = times.slice(1).map((time, index) => Math.round(time - times[index]));
  assertEquals(times.length, Math.round(beat.position * 24));
  assertEquals(intervals.filter((ms) => ms < 10 || ms > 20), []);
  assertEquals([intervals[0], intervals.at(-1), heard.at(-1).slice(-2)], [20, 10, "fc"]);
});

Deno.test("a route plays at once beside timed notes, and a delayed one on time", async () => {
  await using rig = await openBackend();
  rig.midi.plug("Keys");
  const keys = await rig.system.openInput("Keys", { wait: true });
  rig.system.route(keys, rig.synth, { transpose: 12 });
  rig.system.route(keys, rig.synth, { toChannel: 2, delay: 200 });
  rig.synth.playNote(noteOn(1, 40, 1), { at: 40, duration: 10 });
  await rig.clock.advance(10);
  rig.midi.inject("Keys", [0x90, 60, 1]);
  assertEquals(await rig.heard(500), ["10 904801", "40 902801", "50 902800", "210 913c01"]);
});

Deno.test("ports come, go and reconnect, and input keeps its time of arrival", async () => {
  await using rig = await openBackend({ reconnect: true });
  const { system, midi, clock, synth } = rig;
  const keys = await system.openInput("Synth", { reconnect: true });
  const [added, removed] = [collect(system, "portAdded"), collect(system, "portRemoved")];
  const events = collect(keys);
  midi.unplug("Synth");
  await clock.advance(5);
  assertEquals([keys.state, synth.state, removed.length], ["disconnected", "disconnected", 2]);
  midi.plug("Synth");
  await clock.advance(5);
  {
    using _ = midi.scheduler.synchronize();
    synth.send(programChange(1, 1));
    await clock.advance(50);
  }
  await clock.advance(0);
  assertEquals(events, [{ message: programChange(1, 1), time: 10, port: "Synth" }]);
  assertEquals([added.length, rig.errors], [2, []]);
});

Deno.test("a port is closed with its last user, unless the page had opened it", async () => {
  await using rig = await openBackend();
  await rig.input.open();
  await (await rig.system.openInput("Synth")).close();
  await (await rig.system.openOutput("Synth")).close();
  assertEquals([rig.input.connection, rig.output.connection], ["open", "open"]);
  const other = await openWebMidi({ access: rig.access });
  await other.openOutput("Synth");
  await rig.synth.close();
  assertEquals(rig.output.connection, "open");
  await other.close();
  assertEquals(rig.output.connection, "closed");
});

Deno.test("a SysEx without the option is reported, and costs no other message", async () => {
  await using rig = await openBackend({ sysex: false });
  rig.synth.send([programChange(1, 1), sysexOf(3), programChange(1, 2)], { at: 50 });
  assertEquals(await rig.heard(100), ["50 c001", "50.2 c002"]);
  assertEquals(rig.errors.map(({ error }) => error.code), ["permissionDenied"]);
  await assertRejects(() => openWebMidi({ access: rig.access, sysex: true }), MidiError, "sysex");
});

Deno.test("pagehide ends the notes, also of an output that is closing", async () => {
  await using rig = await openBackend();
  rig.synth.playNote(noteOn(1, 60, 1), { duration: 5000 });
  rig.synth.playNote(noteOn(1, 62, 1), { at: 50, duration: 5000 });
  rig.synth.playNote(noteOn(1, 64, 1), { at: 1000, duration: 5000 });
  rig.clock.setTimer(10, () => dispatchEvent(new Event("pagehide")));
  await rig.synth.close();
  assertEquals(await rig.heard(), ["0 903c01", "10 903c00", "50 903e01", "50.1 903e00"]);
});

Deno.test("a busy port is a MidiError", async () => {
  await using rig = await openBackend();
  rig.input.open = () => Promise.reject(new DOMException("In use", "InvalidAccessError"));
  const error = await assertRejects(
    () => rig.system.openInput("Synth"),
    MidiError,
    "other program",
  );
  assertEquals(error.code, "portBusy");
});

Deno.test("each refusal has a code and says what to do", async () => {
  const refusal = async (advice) => (await assertRejects(openWebMidi, MidiError, advice)).code;
  assertEquals(await refusal("openMidi()"), "notSupported");
  try {
    Object.assign(globalThis, { document: {}, isSecureContext: false });
    assertEquals(await refusal("HTTPS"), "notSupported");
    globalThis.isSecureContext = true;
    assertEquals(await refusal("use Chrome"), "notSupported");
    const failWith = (name) =>
      navigator.requestMIDIAccess = () => Promise.reject(new DOMException("No", name));
    for (const name of ["NotAllowedError", "SecurityError"]) {
      failWith(name);
      assertEquals(await refusal("site's settings"), "permissionDenied");
    }
    failWith("InvalidStateError");
    assertEquals(await refusal("restart the browser"), "backendUnavailable");
  } finally {
    delete globalThis.document, delete globalThis.isSecureContext;
    delete navigator.requestMIDIAccess;
  }
});

Deno.test("without an access it asks navigator, and wrong options are named", async () => {
  await using devices = await tactus.openLoopback();
  devices.plug("Synth");
  using _ = installWebMidi(devices);
  await using midi = await openWebMidi({ sysex: true });
  assertEquals(await midi.listOutputs(), [{ name: "Synth", direction: "output" }]);
  await assertRejects(() => midi.createInput("x"), MidiError, "virtual ports");
  await assertRejects(() => openWebMidi({ software: true }), TypeError, '"software"');
  for (const access of [null, devices, createMidiAccess(devices)]) {
    await assertRejects(() => openWebMidi({ access }), TypeError, "must be a MIDIAccess");
  }
});

Deno.test("a driver with aheadMs must have a sound one, and writeAt", async () => {
  for (const [aheadMs, text] of [[51, "0 to 50"], [10, "writeAt"]]) {
    await using midi = new tactus.MidiSystem({
      aheadMs,
      listPorts: () => [{ name: "Out", direction: "output" }],
      openOutput: () => ({ write() {}, close() {} }),
    });
    await assertRejects(() => midi.openOutput("Out"), Error, text);
  }
});
