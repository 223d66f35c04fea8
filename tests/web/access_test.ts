import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import { MidiError, MidiSystem, openLoopback, VirtualClock } from "@tactus/midi";
import { createMidiAccess, installWebMidi } from "@tactus/midi/web";
import { toWire, wireBytes } from "../../src/message/packed.ts";
import { parseSend } from "../../src/web/api/parse_send.ts";
import { anyMessage } from "../support/property.ts";
import { collect, toHex } from "../support/traffic.ts";
import { changesOf, openRig } from "./support.ts";

const nameOf = (call) => assertThrows(call, DOMException).name;

Deno.test("the maps are read-only, keyed by id, and hold connected ports only", async () => {
  await using rig = await openRig();
  const { access, input, output, midi, clock } = rig;
  assertEquals([...access.inputs], [[input.id, input]]);
  assert(input.id !== output.id && access.outputs.get(output.id) === output);
  assertEquals([access.inputs.set, access.inputs.delete], [undefined, undefined]);
  assertEquals([input.state, input.connection, input.type], ["connected", "closed", "input"]);
  midi.plug("Synth");
  await clock.advance(0);
  assertEquals([...access.outputs.values()].map(({ name }) => name), ["Synth", "Synth #2"]);
  midi.unplug("Synth");
  await clock.advance(0);
  assertEquals([access.inputs.has(input.id), access.inputs.size], [false, 1]);
});

Deno.test("each request gives a new access with the same ids", async () => {
  await using rig = await openRig();
  const second = await createMidiAccess(rig.midi);
  assert(second !== rig.access && second.inputs.get(rig.input.id) !== rig.input);
  assertEquals([...second.inputs.keys()], [rig.input.id]);
});

Deno.test("each change fires statechange once, on the port and on the access", async () => {
  await using rig = await openRig();
  const { access, output, midi, clock } = rig;
  const [ofPort, ofAccess] = [changesOf(output), changesOf(access)];
  assertEquals(await Promise.all([output.open(), output.open()]), [output, output]);
  for (const act of ["unplug", "plug", "unplug"]) {
    midi[act]("Synth");
    await clock.advance(0);
  }
  await Promise.all([output.close(), output.close(), output.open()]);
  midi.plug("Synth");
  await clock.advance(0);
  assertEquals(ofPort.map((change) => change.replace("output Synth ", "")), [
    "connected open",
    "disconnected pending",
    "connected open",
    "disconnected pending",
    "disconnected closed",
    "disconnected pending",
    "connected open",
  ]);
  assertEquals(ofAccess.filter((change) => change.startsWith("output")), ofPort);
  assert(access.outputs.get(output.id) === output);
  assertEquals(rig.errors, []);
});

Deno.test("after any plugging, opening and closing, a port is as it should be", async () => {
  const act = fc.constantFrom("toggle", "open", "close", "tick", "settle");
  const property = fc.asyncProperty(fc.array(act, { maxLength: 14 }), async (acts) => {
    await using rig = await openRig();
    const { midi, input, clock, access } = rig;
    let [isPlugged, isOpen, count] = [true, false, 0];
    input.addEventListener("midimessage", () => count++);
    for (const each of ["close", ...acts]) {
      if (each === "tick") await null;
      else if (each === "settle") await clock.advance(0);
      else if (each === "toggle") {
        isPlugged = !isPlugged;
        midi[isPlugged ? "plug" : "unplug"]("Synth");
      } else {
        isOpen = each === "open";
        input[each]();
      }
    }
    await clock.advance(3000);
    if (isPlugged) midi.inject("Synth", [0xf8]);
    await clock.advance(0);
    assertEquals([input.state, input.connection, access.inputs.size, count, rig.errors], [
      isPlugged ? "connected" : "disconnected",
      !isOpen ? "closed" : isPlugged ? "open" : "pending",
      Number(isPlugged),
      Number(isPlugged && isOpen),
      [],
    ]);
  });
  await fc.assert(property, { seed: 13, numRuns: 400 });
});

Deno.test("a port whose device has just gone does not open another of a like name", async () => {
  await using rig = await openRig();
  rig.midi.plug("Synth Two");
  const other = collect(await rig.midi.openInput("Synth Two"));
  rig.output.send([0x90, 60, 1]);
  rig.midi.unplug("Synth");
  await rig.clock.advance(0);
  assertEquals([rig.output.connection, other], ["pending", []]);
  assertEquals(rig.errors.map(({ error }) => error.code), ["messagesDropped"]);
});

Deno.test("send opens the port, keeps the order and times what has a timestamp", async () => {
  await using rig = await openRig();
  const { output } = rig;
  await rig.clock.advance(50);
  output.send([0xc0, 3], 300);
  output.send(Uint8Array.of(0xc0, 1, 0xc0, 2), false);
  output.send(new Set([0x1c0, 4.7]), 20);
  output.onstatechange = () => output.send([0xc0, 5]);
  assertEquals(output.connection, "closed");
  assertEquals(await rig.heard(1000), ["50 c001", "50 c002", "50 c004", "50 c005", "300 c003"]);
  assertEquals(output.connection, "open");
});

Deno.test("messages of one timestamp keep their order, also a key's start and end", async () => {
  await using rig = await openRig();
  rig.output.send([0x90, 60, 1]);
  for (const data of [[0x90, 60, 2], [0x80, 60, 0], [0xc0, 1]]) rig.output.send(data, 10);
  assertEquals(await rig.heard(20), ["0 903c01", "10 903c02", "10 803c00", "10 c001"]);
});

Deno.test("send refuses all that is not whole messages, and then sends none of it", async () => {
  await using rig = await openRig({ sysex: true });
  await rig.output.open();
  const wrong = [
    ...[undefined, null, 0x90, "abc", { length: 1, 0: 0xf8 }, []],
    ...[[60], [0x90, 60], [0x90, 60, 1, 61, 1], [0x90, 60, 0x80], [0xf8, 0xf2, 1]],
    ...[[0xf4], [0xf5], [0xf7], [0xf9], [0xfd], [0xf0, 1], [0xf0, 0x90, 0xf7], [0x90, 1, 0xf7]],
  ];
  for (const data of wrong) assertThrows(() => rig.output.send(data), TypeError, "Cannot send");
  for (const time of [NaN, Infinity, "soon"]) {
    assertThrows(() => rig.output.send([0xf8], time), TypeError, "timestamp");
  }
  rig.output.send([0x90, 0xf8, 60, 0, 0xf0, 1, 0xfe, 2, 0xf7]);
  assertEquals(await rig.heard(), ["0 f8", "0 903c00", "0 fe", "0 f00102f7"]);
});

Deno.test("send takes every message there is", () => {
  const property = fc.property(fc.array(anyMessage, { minLength: 1 }), (messages) => {
    const bytes = messages.flatMap((message) => [...wireBytes(toWire("send", message))]);
    assertEquals(parseSend(Uint8Array.from(bytes)), messages);
  });
  fc.assert(property, { seed: 13 });
});

Deno.test("without the option, SysEx is refused going out and dropped coming in", async () => {
  await using rig = await openRig();
  assertFalse(rig.access.sysexEnabled);
  assertEquals(nameOf(() => rig.output.send([0xf8, 0xf0, 1, 0xf7])), "InvalidAccessError");
  const got = [];
  rig.input.onmidimessage = ({ data }) => got.push(toHex(data));
  assertEquals(await rig.heard(), []);
  rig.midi.inject("Synth", [0xf0, 1, 0xf7, 0xfa]);
  await rig.clock.advance(0);
  assertEquals(got, ["fa"]);
});

Deno.test("send to an unplugged port throws", async () => {
  await using rig = await openRig();
  rig.midi.unplug("Synth");
  await rig.clock.advance(0);
  assertEquals(nameOf(() => rig.output.send([0xf8])), "InvalidStateError");
});

for (const isOpen of [false, true]) {
  const when = isOpen ? "on an open port" : "while the port opens";
  Deno.test(`clear discards what has not left, and adds nothing, ${when}`, async () => {
    await using rig = await openRig();
    if (isOpen) await rig.output.open();
    rig.output.send([0x90, 60, 1]);
    for (let count = 0; count < 3000; count++) rig.output.send([0x80, 60, 0], 10 + count);
    rig.output.clear();
    rig.output.send([0xc0, 1], 20);
    assertEquals(await rig.heard(5000), ["0 903c01", "20 c001"]);
  });

  Deno.test(`clear discards a dump that waits for the pace, ${when}`, async () => {
    const [clock, written] = [new VirtualClock(), []];
    const write = (bytes) => void written.push(bytes);
    await using midi = new MidiSystem({
      listPorts: () => [{ name: "DIN", direction: "output" }],
      openOutput: () => ({ write, close() {}, bytesPerSecond: 3125 }),
    }, { clock });
    const [output] = (await createMidiAccess(midi, { sysex: true })).outputs.values();
    if (isOpen) await output.open();
    for (let count = 0; count < 20; count++) output.send([0xf0, ...Array(300).fill(1), 0xf7]);
    output.clear();
    await clock.advance(5000);
    assertEquals(written.length, isOpen ? 2 : 0);
  });

  Deno.test(`close finishes what is due and discards the rest, ${when}`, async () => {
    await using rig = await openRig();
    if (isOpen) await rig.output.open();
    rig.output.send([0x90, 60, 1]);
    rig.output.send([0xc0, 2], 10);
    const closed = rig.output.close();
    rig.output.send([0xc0, 3], 20);
    await closed;
    assertEquals(await rig.heard(100), ["0 903c01", "20 c003"]);
  });
}

Deno.test("a send that is past a limit of the output sends none of its messages", async () => {
  const [clock, written] = [new VirtualClock(), []];
  await using midi = new MidiSystem({
    listPorts: () => [{ name: "Out", direction: "output" }],
    openOutput: () => ({
      write: (bytes) => void written.push(bytes),
      close() {},
      maxSysexBytes: 3,
    }),
  }, { clock });
  const [output] = (await createMidiAccess(midi, { sysex: true })).outputs.values();
  await output.open();
  const data = [0x90, 60, 1, 0xf0, 1, 2, 0xf7, 0x80, 60, 0];
  assertThrows(() => output.send(data), RangeError, "SysEx of 4 bytes");
  assertEquals(written, []);
});

for (const end of ["fails", "closes"]) {
  for (const isOpen of [true, false]) {
    const when = isOpen ? "at once if one is open" : "when one is opened";
    Deno.test(`after the system ${end}, every port is disconnected ${when}`, async () => {
      const clock = new VirtualClock();
      let host;
      await using midi = new MidiSystem({
        start: (given) => host = given,
        listPorts: () => ["A", "B"].map((name) => ({ name, direction: "output" })),
        openOutput: () => ({ write() {}, close() {} }),
      }, { clock });
      midi.on("error", () => {});
      const access = await createMidiAccess(midi);
      const [used, idle] = access.outputs.values();
      if (isOpen) await used.open();
      const changes = changesOf(idle);
      if (end === "fails") host.fail(new Error("The server has gone"));
      else await midi.close();
      if (!isOpen) assertEquals((await assertRejects(() => used.open())).name, "InvalidStateError");
      await clock.advance(0);
      assertEquals([changes, access.outputs.size], [["output B disconnected closed"], 0]);
    });
  }
}

Deno.test("a SysEx that clear meets half sent still ends with F7", async () => {
  const [clock, written] = [new VirtualClock(), []];
  const write = (bytes) => void written.push(...bytes);
  await using midi = new MidiSystem({
    listPorts: () => [{ name: "DIN", direction: "output" }],
    openOutput: () => ({ write, close() {}, bytesPerSecond: 3125, sysexPieceBytes: 32 }),
  }, { clock });
  const [output] = (await createMidiAccess(midi, { sysex: true })).outputs.values();
  output.send([0xf0, ...Array(1000).fill(1), 0xf7, 0xc0, 1]);
  await clock.advance(50);
  assertEquals(written.at(-1), 1);
  output.clear();
  await clock.advance(1000);
  assertEquals(written.filter((byte) => byte !== 1), [0xf0, 0xf7]);
});

Deno.test("an event is one message, stamped with its arrival and not its delivery", async () => {
  await using rig = await openRig({ sysex: true });
  const { input, midi, clock } = rig;
  const got = [];
  input.addEventListener("midimessage", function (event) {
    assert(this === input && event.target === input && event.data instanceof Uint8Array);
    got.push(`${event.timeStamp} ${toHex(event.data)}`);
  });
  await clock.advance(7);
  {
    using _ = midi.scheduler.synchronize();
    midi.inject("Synth", [0x90, 60, 0xf8, 1, 61, 0, 0xf0, 5, 0xf7]);
    await clock.advance(50);
  }
  await clock.advance(0);
  await input.close();
  midi.inject("Synth", [0xfa]);
  await clock.advance(0);
  assertEquals([got, rig.errors], [["7 f8", "7 903c01", "7 903d00", "7 f005f7"], []]);
});

Deno.test("listeners follow the DOM's rules, and what one throws is reported", async () => {
  await using rig = await openRig();
  const { input, midi, clock } = rig;
  const [calls, abort] = [[], new AbortController()];
  const twice = () => calls.push("twice");
  input.onmidimessage = () => calls.push("replaced");
  input.addEventListener("midimessage", twice);
  input.addEventListener("midimessage", twice);
  input.addEventListener("midimessage", () => JSON.parse("{"), { once: true });
  const object = { handleEvent: () => calls.push("object") };
  input.addEventListener("midimessage", object, { signal: abort.signal });
  input.onmidimessage = () => calls.push("handler");
  const pulse = async () => {
    await clock.advance(0);
    midi.inject("Synth", [0xf8]);
    await clock.advance(0);
    return calls.splice(0);
  };
  assertEquals(await pulse(), ["handler", "twice", "object"]);
  abort.abort();
  input.removeEventListener("midimessage", twice);
  input.onmidimessage = undefined;
  assertEquals([await pulse(), input.onmidimessage], [[], null]);
  assertEquals(rig.errors.map(({ error }) => error.name), ["SyntaxError"]);
});

/** A system with one output, which refuses to open while `refusal` is set. */
async function openStubborn() {
  const clock = new VirtualClock();
  const device = { isPlugged: true, refusal: undefined, host: undefined, link: undefined };
  const midi = new MidiSystem({
    start: (host) => device.host = host,
    listPorts: () => device.isPlugged ? [{ name: "Synth", direction: "output" }] : [],
    openOutput(_port, link) {
      if (device.refusal) throw device.refusal;
      device.link = link;
      return { write() {}, close() {} };
    },
  }, { clock });
  const errors = collect(midi, "error");
  const [output] = (await createMidiAccess(midi)).outputs.values();
  async function plug(isPlugged) {
    device.isPlugged = isPlugged;
    device.host.portsChanged();
    await clock.advance(0);
  }
  return { clock, device, midi, output, errors, plug, [Symbol.asyncDispose]: () => midi.close() };
}

Deno.test("a busy port rejects, reports what was sent to it, and comes back closed", async () => {
  await using rig = await openStubborn();
  const { device, output, errors } = rig;
  await output.open();
  device.refusal = new MidiError("portBusy", "Another program has it");
  await rig.plug(false);
  await rig.plug(true);
  assertEquals([output.state, output.connection], ["connected", "closed"]);
  assertEquals((await assertRejects(() => output.open(), DOMException)).name, "InvalidAccessError");
  output.send([0xf8, 0xf8]);
  await rig.clock.advance(0);
  assertEquals(errors.map(({ error }) => error.message), [
    "Another program has it",
    'Dropped 2 messages for output "Synth": Another program has it',
  ]);
});

Deno.test("a port that is listed before it can be opened is tried again", async () => {
  await using rig = await openStubborn();
  await rig.output.open();
  await rig.plug(false);
  rig.device.refusal = new Error("Not yet");
  rig.clock.setTimer(250, () => rig.device.refusal = undefined);
  await rig.plug(true);
  await rig.clock.advance(1000);
  assertEquals([rig.output.connection, rig.errors], ["open", []]);
});

Deno.test("a port that is lost but stays listed is opened again", async () => {
  await using rig = await openStubborn();
  await rig.output.open();
  const changes = changesOf(rig.output);
  rig.device.link.lost();
  await rig.clock.advance(0);
  assertEquals(changes, ["output Synth disconnected pending", "output Synth connected open"]);
});

Deno.test("a backend that has failed gives InvalidStateError", async () => {
  await using rig = await openStubborn();
  rig.device.host.fail(new Error("The server has stopped"));
  for (const call of [() => createMidiAccess(rig.midi), () => rig.output.open()]) {
    const error = await assertRejects(call, DOMException, "The server has stopped");
    assertEquals(error.name, "InvalidStateError");
  }
});

Deno.test("wrong arguments are named", async () => {
  await using midi = await openLoopback();
  await assertRejects(() => createMidiAccess(Promise.resolve(midi)), TypeError, "a promise");
  await assertRejects(() => createMidiAccess(midi, { sysEx: true }), TypeError, '"sysEx"');
  await assertRejects(() => createMidiAccess(midi, { sysex: 1 }), TypeError, "true or false");
  assertThrows(() => installWebMidi(), TypeError, "MidiSystem");
});

Deno.test("installing defines the globals, and disposing in any order removes them", async () => {
  await using first = await openLoopback();
  await using second = await openLoopback();
  second.plug("Second");
  const before = Object.getOwnPropertyNames(globalThis).sort();
  const [one, two] = [installWebMidi(first), installWebMidi(second)];
  one[Symbol.dispose]();
  one[Symbol.dispose]();
  const access = await navigator.requestMIDIAccess({ sysex: 1, software: true });
  assertEquals([access instanceof MIDIAccess, access.sysexEnabled], [true, true]);
  assert(access.inputs.get("input:Second") instanceof MIDIInput);
  two[Symbol.dispose]();
  assertFalse("requestMIDIAccess" in navigator);
  assertEquals(Object.getOwnPropertyNames(globalThis).sort(), before);
});
