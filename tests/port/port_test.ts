// What the virtual clock shows exactly; tests/conformance/ has what every backend does.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as tactus from "@tactus/midi";
import { block, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

const { controlChange, DIN_BYTES_PER_SECOND, noteOn, openLoopback, timingClock } = tactus;
const on = noteOn(1, 60, 100);
const end = noteOn(1, 60, 0);
const DIN = { bytesPerSecond: DIN_BYTES_PER_SECOND };
const timed = (events) => events.map(({ time, message }) => [time, message]);

function check(name, fn, options = {}) {
  Deno.test(name, async () => {
    const clock = new tactus.VirtualClock();
    await using midi = await openLoopback({ clock });
    const errors = collect(midi, "error");
    midi.plug("synth");
    const input = await midi.openInput("synth", options);
    const output = await midi.openOutput("synth", options);
    await fn({ clock, midi, input, output, errors, events: collect(input) });
    assertEquals(errors, []);
  });
}

check("closing runs a virtual clock on until all has gone out", async (t) => {
  t.output.playNote(on, { at: 100, duration: 500 });
  t.midi.scheduler.insert({ at: 50, run: () => t.events.push("a function task") });
  await t.midi.close();
  assertEquals(timed(t.events), [[100, on], [600, end]]);
});

check("close leaves the clock to a test that advances it", async ({ clock, output }) => {
  output.playNote(on, { duration: 500 });
  let isClosed = false;
  const closing = output.close().then(() => isClosed = true);
  await clock.advance(100);
  await clock.advance(100);
  assertEquals([isClosed, clock.now()], [false, 200]);
  output.clear();
  await closing;
  assertEquals(clock.now(), 200);
});

check("drain waits for what was sent before it, and nothing later", async ({ clock, output }) => {
  output.send(on, { at: 100 });
  const drained = output.drain();
  output.send(end, { at: 900 });
  await drained;
  assertEquals(clock.now(), 100);
});

check("an echo keeps exact time", async ({ clock, midi, input }) => {
  const echoes = collect(await midi.createInput("echo"));
  const echo = await midi.openOutput("echo");
  const loop = (async () => {
    for await (const { message, time } of input) echo.send(message, { at: time + 250 });
  })();
  await clock.advance(10.5);
  midi.inject("synth", [0x90, 60, 100, 60, 0]);
  await clock.advance(1000);
  assertEquals(timed(echoes), [[260.5, on], [260.5, end]]);
  await input.close();
  await loop;
});

check("the DIN pace spreads a burst but not a chord", async ({ output, events }) => {
  for (const message of numbered(3125)) output.send(message);
  await output.drain();
  await until(() => events.length === 3125);
  assertEquals(events[63].time, 0);
  assert(events.at(-1).time > 2900 && events.at(-1).time <= 3000, `${events.at(-1).time}`);
  assertEquals(messagesOf(events), numbered(3125));
}, DIN);

check("timed clocks are on time inside a long SysEx", async ({ clock, output, events }) => {
  output.send(sysexOf(3000));
  for (const at of [100, 120, 140]) output.send(timingClock(), { at });
  await clock.advance(2000);
  assertEquals(events.slice(0, 3).map(({ time }) => time), [100, 120, 140]);
  assertEquals(events[3].message, sysexOf(3000));
}, DIN);

check("a clock never overtakes the start that it belongs to", async ({ clock, output, events }) => {
  output.send(sysexOf(3000));
  output.send(tactus.songStart());
  output.send(tactus.songStop()).cancel();
  output.send(timingClock(), { at: 101 });
  await clock.advance(2000);
  assertEquals(messagesOf(events).map(({ type }) => type), ["sysex", "songStart", "timingClock"]);
}, DIN);

check("clear cuts a backlog and a SysEx short to end the notes", async (t) => {
  t.output.send(on);
  t.output.send(sysexOf(30_000));
  for (const message of numbered(1000)) t.output.send(message);
  await t.clock.advance(100);
  t.output.clear();
  await t.clock.advance(20);
  assertEquals(messagesOf(t.events), [on, end]);
}, DIN);

check("a note's end keeps its place behind a backlog", async ({ clock, output, events }) => {
  const pedal = controlChange(1, 64, 127);
  output.send(sysexOf(3000));
  output.playNote(on, { at: 100, duration: 50 });
  output.send(pedal, { at: 300 });
  await clock.advance(2000);
  assertEquals(messagesOf(events).slice(1), [on, end, pedal]);
}, DIN);

check("a second output does not break into a paced SysEx", async (t) => {
  t.output.send(sysexOf(3000));
  (await t.midi.openOutput("synth")).send(end, { at: 100 });
  await t.clock.advance(2000);
  assertEquals(messagesOf(t.events), [end, sysexOf(3000)]);
}, DIN);

check("synchronize holds back a loop that has messages in its buffer", async (t) => {
  const loop = t.input[Symbol.asyncIterator]();
  t.output.send([on, end]);
  await t.clock.advance(0);
  t.midi.scheduler.synchronize();
  const next = loop.next().then(({ value }) => [t.clock.now(), value.message]);
  await t.clock.advance(10);
  t.midi.scheduler.unsynchronize();
  assertEquals(await next, [10, on]);
});

check("plain note messages pass through untouched", async ({ clock, output, events }) => {
  const sent = [on, on, end, on, end, end];
  for (const message of sent) output.send(message);
  await clock.advance(0);
  await output.close();
  assertEquals(messagesOf(events), sent);
});

check("an array is sent whole or not at all, and cancelled as one", async (t) => {
  assertThrows(() => t.output.send([on, { ...on, note: -1 }]), RangeError, "note");
  const [sent, cancelled] = [10, 20].map((at) => t.output.send(numbered(3), { at }));
  await t.clock.advance(15);
  assertEquals([sent.cancel(), cancelled.cancel(), cancelled.cancel()], [false, true, false]);
  await t.clock.advance(15);
  assertEquals(messagesOf(t.events), numbered(3));
});

check("noteStart and noteEnd tell velocity 0 apart", async (t) => {
  const [starts, ends] = [collect(t.input, "noteStart"), collect(t.input, "noteEnd")];
  t.output.send([on, end, tactus.noteOff(1, 60)]);
  await t.clock.advance(0);
  assertEquals([starts, ends].map(messagesOf), [[on], [end, tactus.noteOff(1, 60)]]);
});

check("a player on a reconnecting output does not hide what was dropped", async (t) => {
  using _ = new tactus.Player({ format: 0, division: 96, tracks: [[]] }, t.output);
  t.midi.unplug("synth");
  t.output.send(on);
  t.midi.plug("synth");
  await t.clock.advance(0);
  assert(t.errors.pop().error.message.startsWith("Dropped 1 "));
}, { reconnect: true });

check("past the queue limit send throws, and clear makes room", ({ output }) => {
  for (let count = 0; count < 2 ** 20; count++) output.send(on, { at: 5 });
  assertThrows(() => output.send(on), RangeError, "the limit is 1048576 messages");
  output.clear();
  const big = sysexOf(2 ** 20);
  for (let count = 0; count < 64; count++) output.send(big, { at: 5 });
  assertThrows(() => output.send(on), RangeError, "67108864 bytes");
  output.clear();
});

check("wrong arguments throw at the call", async ({ midi, input, output }) => {
  assertThrows(() => output.send([0x90, 60, 100]), TypeError, "no MIDI message");
  assertThrows(() => output.send(on, 100), TypeError, "{ at }");
  assertThrows(() => output.send(on, { at: NaN }), RangeError, "at must be");
  assertThrows(() => output.playNote(on), TypeError, "duration");
  assertThrows(() => output.playNote(end, { duration: 1 }), TypeError, "velocity");
  assertThrows(() => input.on("noteon", () => {}), TypeError, "no such event");
  assertThrows(() => midi.inject("synth", [256]), RangeError, "0 to 255");
  assertThrows(() => midi.unplug("other"), Error, '(plugged: "synth")');
  await assertRejects(() => midi.openInput(0), TypeError, "must be text");
  await assertRejects(() => midi.createInput(""), RangeError, "not empty");
  await assertRejects(() => midi.openOutput("synth", { bytesPerSecond: 0 }), RangeError);
  await assertRejects(() => midi.openInput("synth", { scanTimeout: -1 }), RangeError);
  await assertRejects(() => openLoopback(midi.clock), TypeError, "write { clock }");
  await assertRejects(() => midi.openOutput("synth", 3125), TypeError, "options");
  assertThrows(() => input.waitFor("sysex", 100), TypeError, "options");
  midi.plug("\x1b[2J");
  await assertRejects(() => midi.openInput("none"), Error, '"\\u001b[2J"');
});

check("a lone MSB comes out after the timeout, with its arrival time", async (t) => {
  const parameters = collect(t.input, "parameter");
  t.midi.inject("synth", [0xb0, 99, 3, 98, 37, 6, 126]);
  await t.clock.advance(24);
  assertEquals(parameters, []);
  await t.clock.advance(1);
  assertEquals(parameters.map(({ time, message }) => [time, message.value, message.bits]), [
    [0, 126, 7],
  ]);
});

check("held input is scanned by arrival time, not by when it is let through", async (t) => {
  const parameters = collect(t.input, "parameter");
  t.midi.inject("synth", [0xb0, 99, 3, 98, 37, 6, 1]);
  await t.clock.advance(10);
  t.midi.scheduler.synchronize();
  for (const bytes of [[38, 2], [6, 3], [6, 4]]) {
    t.midi.inject("synth", bytes);
    await t.clock.advance(100);
  }
  t.midi.scheduler.unsynchronize();
  await t.clock.advance(100);
  assertEquals(parameters.map(({ message }) => message.value), [130, 3, 4]);
});

Deno.test("a blocked script still joins the halves that came in time", async () => {
  await using midi = await openLoopback();
  const input = await midi.createInput("knob", { scanTimeout: 500 });
  const parameters = collect(input, "parameter");
  const msb = input.waitFor("controlChange", { where: ({ message }) => message.controller === 6 });
  midi.inject("knob", [0xb0, 99, 3, 98, 37, 6, 1]);
  const { time } = await msb;
  midi.inject("knob", [38, 2]);
  const wasInTime = midi.clock.now() < time + 500;
  block(600);
  await until(() => parameters.length > 0);
  assertEquals(parameters[0].message.bits, wasInTime ? 14 : 7);
});

check("an input sets no timer unless someone listens for what it scans", async (t) => {
  let timers = 0;
  const { setTimer } = t.clock;
  t.clock.setTimer = (at, callback) => {
    if (at > t.clock.now()) timers++;
    return setTimer.call(t.clock, at, callback);
  };
  t.output.send(controlChange(1, 7, 1));
  await t.clock.advance(100);
  assertEquals(timers, 0);
  const controllers = collect(t.input, "controller");
  t.output.send(controlChange(1, 7, 1));
  await t.clock.advance(100);
  assertEquals([timers, controllers.length], [1, 1]);
});

check("bad bytes are problems, and a SysEx that is lost is never silent", async (t) => {
  t.midi.inject("synth", Uint8Array.from({ length: 2 ** 20 + 9 }, (_, at) => at === 0 ? 0xf0 : 1));
  await t.clock.advance(0);
  assert(t.errors.pop().error.message.includes("longer than 1 MiB"));
  const problems = collect(t.input, "problem");
  t.midi.inject("synth", [0xf7, 0xf4, 0x90, 60, 100]);
  await t.clock.advance(0);
  assertEquals(problems.map(({ problem }) => problem.kind), ["undefinedStatus"]);
  assertEquals(messagesOf(t.events), [on]);
});

check("a slow loop and a held input have limits, and count what they drop", async (t) => {
  const overflows = collect(t.input, "overflow");
  const flood = new Uint8Array(2 ** 18 + 10).fill(0xf8);
  const slow = t.input[Symbol.asyncIterator]();
  t.midi.inject("synth", flood);
  await t.clock.advance(0);
  assertEquals((await slow.next()).value.message, timingClock());
  await slow.return();
  t.midi.scheduler.synchronize();
  t.midi.inject("synth", flood.subarray(3));
  await t.clock.advance(0);
  t.midi.scheduler.unsynchronize();
  await t.clock.advance(0);
  assertEquals(overflows.map(({ dropped }) => dropped), [10, 7]);
  assertEquals(t.events.length, 2 ** 19 + 10);
});

check("waitFor filters, times out, aborts and ends with the input", async ({ clock, ...t }) => {
  const quiet = t.input.waitFor("noteOn", { where: ({ message }) => message.velocity === 0 });
  const late = assertRejects(
    () => t.input.waitFor("sysex", { timeout: 50 }),
    DOMException,
    "50 ms",
  );
  const closed = assertRejects(() => t.input.waitFor("sysex"), Error, "closed");
  await assertRejects(() => t.input.waitFor("sysex", { signal: AbortSignal.abort() }));
  t.output.playNote(on, { duration: 20 });
  await clock.advance(50);
  assertEquals((await quiet).time, 20);
  await late;
  t.input.waitFor("songStop"); // Never awaited, as when the script throws first.
  const closing = t.input.waitFor("close");
  await t.input.close();
  await Promise.all([closed, closing]);
});

check("listeners go by their function, by once and by a signal", async (t) => {
  const calls = [];
  const abort = new AbortController();
  const remove = t.input.on("noteOn", () => calls.push("function"));
  t.input.on("noteOn", () => calls.push("once"), { once: true });
  t.input.on("noteOn", () => calls.push("signal"), { signal: abort.signal });
  t.output.playNote(on, { duration: 10 });
  await t.clock.advance(5);
  remove();
  abort.abort();
  await t.clock.advance(5);
  assertEquals(calls, ["function", "once", "signal"]);
});

check("an unplugged device fails loops and drains, after what had arrived", async (t) => {
  const seen = [];
  const loop = assertRejects(
    async () => {
      for await (const { message } of t.input) seen.push(message);
    },
    Error,
    'Lost input "synth"',
  );
  t.output.playNote(on, { duration: 1000 });
  const drained = assertRejects(() => t.output.drain(), Error, 'Lost output "synth"');
  t.midi.unplug("synth");
  await Promise.all([loop, drained]);
  assertEquals([seen, t.input.state, t.output.state], [[on], "closed", "closed"]);
});

check("closing ends a wait for a port, however new the wait is", async ({ clock, midi }) => {
  const wait = () => assertRejects(() => midi.openInput("late", { wait: true }), Error, "closed");
  const old = wait();
  await clock.advance(1);
  await Promise.all([old, wait(), midi.close()]);
});

check("a loss that nobody waits or listens for is an error of the system", async (t) => {
  t.midi.unplug("synth");
  await t.clock.advance(0);
  assertEquals(t.errors.splice(0).length, 2);
});

check("what is scheduled survives a replug, and what was missed is counted", async (t) => {
  const back = t.output.waitFor("reconnect");
  t.output.send(tactus.songSelect(1), { at: 150 });
  t.output.send(tactus.songSelect(2), { at: 250 });
  await t.clock.advance(100);
  t.midi.unplug("synth");
  await t.clock.advance(100);
  t.midi.plug("synth");
  await t.clock.advance(100);
  assertEquals(timed(t.events), [[250, tactus.songSelect(2)]]);
  assertEquals(await back, { time: 200, port: "synth", dropped: 1 });
}, { reconnect: true });

check("a device that comes back is sent the note ends that it is owed", async (t) => {
  t.output.playNote(on, { duration: 1000 });
  t.midi.unplug("synth");
  await t.clock.advance(100);
  t.midi.plug("synth");
  await t.clock.advance(2000);
  const silence = [64, 66, 123, 120].map((controller) => controlChange(1, controller, 0));
  assertEquals(messagesOf(t.events), [on, end, ...silence]);
}, { reconnect: true });

Deno.test("a feedback loop blocks nothing, and closes quietly", async () => {
  const midi = await openLoopback();
  const errors = collect(midi, "error");
  const output = await midi.createOutput("loop");
  const input = await midi.openInput("loop");
  const all = Array.fromAsync(input);
  input.on("message", ({ message }) => output.send(message));
  output.send(on);
  await midi.scheduler.sleep(20);
  await midi.close();
  assert((await all).length > 1);
  assertEquals(errors, []);
});

Deno.test("drain on the loopback resolves after the messages have arrived", async () => {
  await using midi = await openLoopback();
  const events = collect(await midi.createInput("loop"));
  const output = await midi.openOutput("loop");
  output.send(numbered(100));
  await output.drain();
  assertEquals(events.length, 100);
});
