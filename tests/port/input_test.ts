import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as tactus from "@tactus/midi";
import { collect, messagesOf, sysexOf } from "../support/traffic.ts";
import { openDevice, openLoop, timed } from "./support.ts";

const { MidiError, noteOff, noteOn, requestIdentity, sysex } = tactus;
const bytes = (...values) => Uint8Array.from(values);

Deno.test("input that the driver still holds is delivered before a loss", async () => {
  await using t = openDevice();
  const events = collect(await t.midi.openInput("synth"));
  t.onFlush = () => t.inputLink.receive(bytes(0x80, 60, 0));
  t.inputLink.lost();
  assertEquals(messagesOf(events), [noteOff(1, 60, 0)]);
});

Deno.test("what comes just after unsynchronize stays behind what was held", async () => {
  await using t = openDevice();
  const events = collect(await t.midi.openInput("synth"));
  t.midi.scheduler.synchronize();
  t.inputLink.receive(bytes(0x90, 60, 100));
  t.midi.scheduler.unsynchronize();
  t.inputLink.receive(bytes(0x80, 60, 0));
  await t.clock.advance(0);
  assertEquals(messagesOf(events), [noteOn(1, 60, 100), noteOff(1, 60, 0)]);
});

Deno.test("bytes from before and after an overflow make no message together", async () => {
  await using t = openDevice();
  const events = collect(await t.midi.openInput("synth"));
  t.inputLink.receive(bytes(0x90, 60));
  t.inputLink.overflow(1);
  t.inputLink.receive(bytes(100, 0x80, 61, 0));
  assertEquals(messagesOf(events), [noteOff(1, 61, 0)]);
});

Deno.test("a loop that keeps up reads any amount of SysEx", async () => {
  await using t = openDevice();
  const loop = (await t.midi.openInput("synth"))[Symbol.asyncIterator]();
  const dump = tactus.encode(sysexOf(2 ** 20));
  for (let count = 0; count < 20; count++) {
    t.inputLink.receive(dump);
    t.inputLink.receive(bytes(0xfa));
    assertEquals((await loop.next()).value.message.type, "sysex");
    await loop.next();
  }
  assertEquals(t.errors, []);
});

Deno.test("collect gives the events up to a pause, which counts from the first", async () => {
  await using t = await openLoop();
  const dump = t.input.collect("sysex", {
    idle: 100,
    timeout: 600,
    where: ({ message }) => message.data[0] !== 9,
  });
  for (const [at, byte] of [[500, 1], [599, 2], [698, 3], [750, 9], [799, 4]]) {
    t.output.send(sysex([byte]), { at });
  }
  t.output.send(tactus.timingClock(), { at: 760 });
  assertEquals(timed(await t.clock.run(dump)), [[500, sysex([1])], [599, sysex([2])], [
    698,
    sysex([3]),
  ]]);
  assertEquals(t.clock.now(), 798);
});

Deno.test("collect waits for a SysEx that takes longer than the pause to arrive", async () => {
  await using t = await openLoop();
  const dump = t.input.collect("sysex", { idle: 100, timeout: 50 });
  for (const byte of [0xf0, 1, 2, 0xf7, 0xf0, 3, 4, 0xf7]) {
    t.midi.inject("synth", [byte]);
    await t.clock.advance(90);
  }
  assertEquals(messagesOf(await t.clock.run(dump)), [sysex([1, 2]), sysex([3, 4])]);
});

Deno.test("collect is not cut short by synchronize, or by input that the driver holds", async () => {
  await using t = openDevice();
  const dump = (await t.midi.openInput("synth")).collect("songSelect", { idle: 100 });
  t.inputLink.receive(bytes(0xf3, 1));
  {
    using _ = t.midi.scheduler.synchronize();
    for (const song of [2, 3]) {
      await t.clock.advance(90);
      t.inputLink.receive(bytes(0xf3, song));
    }
  }
  await t.clock.advance(50);
  t.onFlush = () => (t.onFlush = () => {}, t.inputLink.receive(bytes(0xf3, 4), 270));
  assertEquals((await t.clock.run(dump)).map(({ time }) => time), [0, 90, 180, 270]);
});

const HOLES = {
  "an overflow": [(t) => t.inputLink.overflow(2), "messagesDropped"],
  "a SysEx that is interrupted": [
    (t) => t.inputLink.receive(bytes(0xf0, 1, 0xf6)),
    "messagesDropped",
  ],
  "a SysEx that never ends": [(t) => t.inputLink.receive(bytes(0xf0, 1)), "messagesDropped"],
  "a loss": [(t) => t.inputLink.lost(), "portLost"],
  "closing": [(t) => t.midi.close(), "portClosed"],
  "a stream with no pause": [(t) => {
    const dump = tactus.encode(sysexOf(2 ** 20));
    for (let count = 0; count < 17; count++) t.inputLink.receive(dump);
  }, "limitExceeded"],
};

for (const [name, [spoil, code]] of Object.entries(HOLES)) {
  Deno.test(`collect gives no partial dump after ${name}`, async () => {
    await using t = openDevice();
    const input = await t.midi.openInput("synth", { reconnect: true });
    const dump = input.collect("sysex", { idle: 100 });
    t.inputLink.receive(bytes(0xf0, 1, 0xf7));
    spoil(t);
    assertEquals((await assertRejects(() => t.clock.run(dump), MidiError)).code, code);
  });
}

Deno.test("collect times out, aborts, and refuses wrong options at the call", async () => {
  await using t = await openLoop();
  const start = (options) => t.input.collect("sysex", options);
  await assertRejects(() => t.clock.run(start({ idle: 5, timeout: 50 })), DOMException, "50 ms");
  const abort = new AbortController();
  const aborted = start({ idle: 5, signal: abort.signal });
  abort.abort(new SyntaxError("enough"));
  await assertRejects(() => aborted, SyntaxError);
  assertThrows(() => start(), TypeError, "options");
  assertThrows(() => start({}), TypeError, "idle");
  assertThrows(() => start({ idle: 5, timeout: -1 }), RangeError, "timeout");
  assertThrows(() => start({ idle: 5, timout: 1 }), TypeError, 'no option "timout"');
  await assertRejects(() => t.input.collect("sysEx", { idle: 5 }), TypeError, "no such event");
});

Deno.test("requestIdentity passes over its own echo, cut replies and other devices", async () => {
  await using t = await openLoop();
  const reply = (id, ...rest) => sysex([0x7e, id, 6, 2, ...rest]);
  t.output.send([
    reply(16, 0, 0x20, 0x29, 1),
    reply(3, 0x42, 1, 0, 2, 0, 9, 9, 9, 9),
    reply(16, 0, 0x20, 0x29, 0x13, 1, 0, 2, 1, 2, 3, 4),
  ], { at: 10 });
  const [any, one] = await t.clock.run(Promise.all([
    requestIdentity(t.input, t.output),
    requestIdentity(t.input, t.output, { deviceId: 16 }),
  ]));
  assertEquals(t.heard().slice(0, 2), [sysex([0x7e, 127, 6, 1]), sysex([0x7e, 16, 6, 1])]);
  assertEquals(any, {
    deviceId: 3,
    manufacturer: [0x42],
    family: 1,
    model: 2,
    version: [9, 9, 9, 9],
  });
  assertEquals(one, {
    ...{ deviceId: 16, manufacturer: [0, 0x20, 0x29] },
    ...{ family: 147, model: 256, version: [1, 2, 3, 4] },
  });
});

Deno.test("requestIdentity gives up, and leaves no timer when it cannot send", async () => {
  await using t = await openLoop();
  const ask = (options) => t.clock.run(requestIdentity(t.input, t.output, options));
  await assertRejects(() => ask(), DOMException, "within 2000 ms");
  await assertRejects(() => ask({ device: 1 }), TypeError, "no option");
  await assertRejects(() => ask({ deviceId: 128 }), RangeError, "deviceId");
  await assertRejects(() => requestIdentity(t.output, t.input), TypeError, "input");
  await t.output.close();
  await assertRejects(() => ask(), MidiError, "closed");
  await t.clock.run(new Promise((resolve) => setTimeout(resolve, 10)));
  assertEquals(t.clock.now(), 2000);
});
