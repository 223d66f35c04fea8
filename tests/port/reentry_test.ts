// Listeners and drivers may call any method, at any point at which they are called.
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as tactus from "@tactus/midi";
import { CREATE_TRANSMITTER } from "../../src/port/transmitter.ts";
import { collect, numbered, sysexOf } from "../support/traffic.ts";
import { DIN, openDevice, openLoop } from "./support.ts";

const { controlChange, noteOff, noteOn, timingClock } = tactus;
const on = noteOn(1, 60, 100);
const codes = (errors) => errors.map(({ code }) => code);

/** Notes the types of an input's messages, and its other events, in one list. */
function logOf(input) {
  const log = [];
  input.on("message", ({ message }) => log.push(message.type));
  for (const type of ["disconnect", "close"]) input.on(type, () => log.push(type));
  return log;
}

Deno.test("a device that is found gone while a beat clock's pulse passes a backlog", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", DIN);
  new tactus.BeatClock(output).start();
  await t.clock.advance(30);
  output.send([sysexOf(2000), sysexOf(2000)]);
  await t.clock.advance(100);
  t.onWrite = () => t.outputLink.lost();
  await t.clock.advance(100);
  assertEquals([output.state, codes(t.errors)], ["closed", ["portLost"]]);
});

for (const method of ["clear", "panic", "send"]) {
  Deno.test(`${method} from the write of a pulse that passes a backlog`, async () => {
    await using t = openDevice();
    const output = await t.midi.openOutput("synth", DIN);
    output.send([on, sysexOf(2000), sysexOf(2000)]);
    const pulse = output.send(timingClock(), { at: 100 });
    let depth = 0;
    t.onWrite = (hex) => {
      assertEquals(depth++, 0);
      if (hex === "f8") {
        assertEquals(pulse.cancel(), false);
        output[method](noteOn(1, 60, 0));
      }
      depth--;
    };
    await t.clock.advance(5000);
    assertEquals([t.written[2], t.errors], ["f8", []]);
    assert(t.written.includes("903c00"));
  });
}

for (const chunks of [[[0x90, 60, 100], [0x80, 60, 0]], [[0x90, 60, 100, 0x80, 60, 0]]]) {
  for (const isHeld of [false, true]) {
    const how = `${chunks.length} chunks${isHeld ? ", synchronized" : ""}`;
    Deno.test(`what was sent before a listener unplugs still arrives: ${how}`, async () => {
      await using t = await openLoop();
      await t.output.close();
      const logs = [logOf(t.input), logOf(await t.midi.openInput("synth"))];
      t.input.on("message", () => t.midi.unplug("synth"), { once: true });
      const starts = collect(t.input, "noteStart");
      if (isHeld) t.midi.scheduler.synchronize();
      for (const chunk of chunks) t.midi.inject("synth", chunk);
      await t.clock.advance(10);
      if (isHeld) t.midi.scheduler.unsynchronize();
      await t.clock.advance(10);
      for (const log of logs) assertEquals(log, ["noteOn", "noteOff", "disconnect", "close"]);
      assertEquals(starts.length, 1);
    });
  }
}

Deno.test("bytes that a driver hands over from inside a listener keep their order", async () => {
  await using t = openDevice();
  const input = await t.midi.openInput("synth");
  const log = logOf(input);
  input.on("noteOn", () => {
    const reused = Uint8Array.of(0xfa);
    t.inputLink.receive(reused);
    reused[0] = 0xfc;
  });
  t.inputLink.receive(Uint8Array.of(0x90, 60, 100, 0x80, 60, 0));
  assertEquals(log, ["noteOn", "noteOff", "songStart"]);
});

Deno.test("bytes from inside a listener have a limit, and what is past it is counted", async () => {
  await using t = openDevice();
  const input = await t.midi.openInput("synth");
  const overflows = collect(input, "overflow");
  input.on("songStart", () => {
    for (let count = 0; count < 2 ** 18 + 3; count++) t.inputLink.receive(Uint8Array.of(0xf8));
  });
  t.inputLink.receive(Uint8Array.of(0xfa));
  assertEquals(overflows.map(({ dropped }) => dropped), [3]);
});

Deno.test("a loss that is told again from flush or from a listener is one loss", async () => {
  await using t = openDevice();
  const input = await t.midi.openInput("synth");
  const log = logOf(input);
  t.onFlush = () => {
    t.inputLink.lost();
    t.inputLink.receive(Uint8Array.of(0xfc));
  };
  input.on("disconnect", () => t.fail(new Error("all gone")));
  t.inputLink.lost();
  assertEquals(log, ["songStop", "disconnect", "close"]);
});

Deno.test("a flush or a keepAlive that throws is reported, and all still closes", async () => {
  let isBroken = false;
  const refuse = () => isBroken && JSON.parse("{");
  const t = openDevice({ keepAlive: refuse });
  const input = await t.midi.openInput("synth");
  t.onFlush = refuse;
  isBroken = true;
  const late = input.waitFor("sysex", { timeout: 5 }).catch(({ name }) => name);
  assertEquals(await t.clock.run(late), "TimeoutError");
  await input.close();
  isBroken = false;
  await t.midi.close();
  assertEquals(t.closed, ["input", "driver"]);
  assertEquals(t.errors.map(({ name }) => name), ["SyntaxError", "SyntaxError"]);
});

Deno.test("a driver that closes the system while it opens a port gets that port back first", async () => {
  const slow = Promise.withResolvers();
  let closing;
  const t = openDevice({
    openOutput() {
      closing = t.midi.close();
      return slow.promise;
    },
  });
  const opening = t.midi.openOutput("synth").catch(({ code }) => code);
  await t.clock.advance(10);
  slow.resolve({ write() {}, close: () => void t.closed.push("output") });
  await closing;
  assertEquals([await opening, t.closed], ["portClosed", ["output", "driver"]]);
});

Deno.test("a listener that closes the input leaves no timer of a scanner", async () => {
  await using t = openDevice();
  const input = await t.midi.openInput("synth");
  input.on("controller", () => input.close());
  t.inputLink.receive(Uint8Array.of(0xb0, 7, 1), 0);
  t.inputLink.receive(Uint8Array.of(0xb0, 8, 1), 100);
  await t.clock.run(new Promise((resolve) => setTimeout(resolve, 20)));
  assertEquals(input.state, "closed");
  assert(t.clock.now() <= 25, `${t.clock.now()}`);
});

Deno.test("an error listener that panics on a broken port does not loop for ever", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth");
  t.midi.on("error", () => output.panic());
  t.onWrite = () => JSON.parse("{");
  output.send(on);
  assertEquals(t.errors.length, 1000);
  t.onWrite = (hex) => hex === "903c64" && JSON.parse("{");
  output.send([noteOff(1, 60), on]);
  assertEquals(t.errors.length, 1001);
});

Deno.test("nothing comes between the messages of an array, and a clear takes the rest", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth");
  t.onWrite = (hex) => void (hex === "b00000" && output.send(tactus.songStop()));
  output.send(numbered(3));
  assertEquals(t.written.splice(0), ["b00000", "b00001", "b00002", "fc"]);
  t.onWrite = (hex) => void (hex === "903c64" && output.clear());
  output.send([on, noteOn(1, 64)]);
  assertEquals(t.written, ["903c64", "903c00"]);
});

Deno.test("an array is all or nothing at a limit that all outputs share", async () => {
  for (const asksFirst of [true, false]) {
    const queued = new Set();
    const checkSharedRoom = (count) => {
      if (queued.size + count > 4) throw new RangeError("all outputs are full");
    };
    await using t = openDevice({
      [CREATE_TRANSMITTER]: () => ({
        ...{ queued: 0, queuedBytes: 0, attach() {}, detach() {}, clear() {}, dispose() {} },
        ...asksFirst && { checkSharedRoom },
        drain: () => Promise.resolve(),
        submit(wire) {
          assert(!asksFirst || queued.size < 3);
          checkSharedRoom(1);
          queued.add(wire);
          return { cancel: () => queued.delete(wire) };
        },
      }),
    });
    const output = await t.midi.openOutput("synth");
    output.send(numbered(3));
    assertThrows(() => output.send([on, noteOff(1, 60)]), RangeError, "are full");
    assertEquals(queued.size, 3);
  }
});

const FLAPS = {
  "while it is opened": (t) => t.onOpen = (link) => link.lost(),
  "in its first write": (t) => t.onWrite = () => (t.outputLink.lost(), false),
  "after it has taken the writes": (t) => t.onWrite = () => false,
};

for (const [when, breakDevice] of Object.entries(FLAPS)) {
  Deno.test(`owed note ends survive a reconnection that fails ${when}`, async () => {
    await using t = openDevice();
    const output = await t.midi.openOutput("synth", { reconnect: true });
    output.send([on, controlChange(2, 69, 127)]);
    await t.setPlugged(false, 300);
    breakDevice(t);
    for (const isPlugged of [true, false, true, false]) await t.setPlugged(isPlugged, 300);
    t.onOpen = t.onWrite = () => {};
    await t.setPlugged(true, 5000);
    const owed = ["903c00", "b14500", "b04000", "b04200", "b07b00", "b07800"];
    assertEquals(t.written.splice(0), ["903c64", "b1457f", ...owed]);
    // A connection that has lasted has delivered them.
    await t.setPlugged(false);
    await t.setPlugged(true);
    assertEquals([output.state, t.written], ["open", []]);
  });
}

Deno.test("a note end during whose write the device goes is owed", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", { reconnect: true });
  output.send(on);
  t.onWrite = () => (t.outputLink.lost(), false);
  output.send(noteOff(1, 60, 9));
  t.onWrite = () => {};
  await t.setPlugged(true);
  assertEquals(t.written.slice(0, 2), ["903c64", "803c09"]);
});

Deno.test("a pedal whose lift went to a device that was gone is lifted again", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", { reconnect: true });
  const pedal = (value) => ({ type: "controlChange", channel: 3, controller: 66, value });
  output.send(pedal(127));
  t.onWrite = () => false;
  output.send(pedal(0));
  t.onWrite = () => {};
  await t.setPlugged(false);
  await t.setPlugged(true);
  assertEquals(t.written, ["b2427f", "b24200"]);
});

Deno.test("a note that waited for the pace when the device went is not played later", async () => {
  await using t = openDevice();
  const output = await t.midi.openOutput("synth", { reconnect: true, ...DIN });
  const back = collect(output, "reconnect");
  output.send([sysexOf(3000), on]);
  await t.setPlugged(false, 60_000);
  await t.setPlugged(true, 100);
  assertEquals([t.written.includes("903c64"), back[0].dropped], [false, 1]);
});
