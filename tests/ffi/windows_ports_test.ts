import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { MidiError, noteOn, programChange } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { Callback, loadWinMm, openPort } from "../../ffi/os/win32/winmm.ts";
import { block, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";
import { windowsTest } from "../support/windows.ts";
import { withStandIn } from "./stand_in.ts";

const [NO_DRIVER, NOT_READY] = [6, 67];

async function assertCode(promise, code, text) {
  assertEquals((await assertRejects(() => promise, MidiError, text)).code, code);
}

windowsTest("WinMM: openMidi needs no RtMidi, and makes no virtual port", async () => {
  await using midi = await openMidi();
  assertEquals([midi.api, midi.library], ["winmm", undefined]);
  assert((await midi.listOutputs()).every(({ name }) => name !== ""));
  await assertCode(midi.createInput("x"), "notSupported", "loopMIDI");
  await assertCode(midi.createOutput("x"), "notSupported", "loopMIDI");
});

withStandIn("names are Unicode, and equal ones are told apart", async ({ midi, plug, loop }) => {
  plug("シンセ 🎹", "Pad", "Pad", `${"x".repeat(30)}🎹`);
  const names = ["シンセ 🎹", "Pad", "Pad #2", "x".repeat(30)];
  assertEquals((await midi.listInputs()).map(({ name }) => name), names);
  const other = collect(await midi.openInput("Pad"));
  for (const name of ["シンセ", "Pad #2"]) {
    const { output, events } = await loop(name);
    output.send(programChange(1, 1));
    await until(() => events.length === 1);
  }
  assertEquals(other, []);
});

withStandIn("a port that cannot be opened says why", async ({ midi, trouble }) => {
  const library = loadWinMm();
  const taken = openPort(library.symbols, "output", 0, Callback.none, 0n);
  await assertCode(midi.openOutput("Loop A"), "portBusy", "another program");
  library.symbols.midiOutClose(taken);
  library.close();
  trouble("midiInOpen", { result: 1 });
  await assertCode(midi.openInput("Loop A"), "portRefused", "WinMM error 1");
  trouble("midiInStart", { result: 1 });
  await assertCode(midi.openInput("Loop A"), "portRefused", "WinMM error 1");
  trouble("midiOutOpen", { result: NO_DRIVER });
  await assertCode(midi.openOutput("Loop A"), "portLost", "gone");
});

withStandIn("an index that shifts never opens the wrong device", async ({ midi, plug, loop }) => {
  plug("A", "B", "C");
  const c = await loop("C");
  const b = collect(await midi.openInput("B"));
  const opening = midi.openOutput("B");
  // The port's thread is starting by then, and has not opened anything yet.
  setTimeout(() => plug("B", "C"), 5);
  (await opening).send(programChange(1, 1));
  await until(() => b.length + c.events.length > 0);
  assertEquals([b.length, c.events.length], [1, 0]);
});

withStandIn("two systems share a port, and each can close alone", async (t) => {
  const first = await t.loop("Loop A");
  await using midi = await openMidi();
  const events = collect(await midi.openInput("Loop A"));
  const output = await midi.openOutput("Loop A");
  const sent = [programChange(1, 1), sysexOf(600), programChange(1, 2)];
  const before = t.midi.clock.now();
  output.send(sent);
  await until(() => events.length === 3 && first.events.length === 3);
  assertEquals([messagesOf(events), messagesOf(first.events)], [sent, sent]);
  assert([...events, ...first.events].every(({ time }) => time >= before));
  await t.midi.close();
  output.send(programChange(1, 3));
  await until(() => events.length === 4);
});

withStandIn("a port can be open 64 times, and no more", async ({ midi }) => {
  const outputs = [];
  while (outputs.length < 64) outputs.push(await midi.openOutput("Loop A"));
  await assertCode(midi.openOutput("Loop A"), "limitExceeded", "64 times");
  await outputs[7].close();
  await midi.openOutput("Loop A");
});

withStandIn("a device that returns as 2- Name reconnects", async ({ loop, plug }) => {
  plug("Synth");
  const { input, output, events } = await loop("Synth", { reconnect: true });
  const returns = [collect(input, "reconnect"), collect(output, "reconnect")];
  plug("Other");
  await until(() => input.state === "disconnected" && output.state === "disconnected");
  // The second time, no listing finds it missing.
  for (const [count, name] of [[1, "2- Synth"], [2, "3- Synth"]]) {
    plug("Other", name);
    await until(() => returns.every(({ length }) => length === count));
    output.send(programChange(1, count));
    await until(() => events.at(-1)?.message.program === count);
  }
});

withStandIn("a failed send loses the port, in every system", async ({ midi, trouble }) => {
  await using other = await openMidi();
  const [output, twin] = [await midi.openOutput("Loop A"), await other.openOutput("Loop A")];
  const losses = collect(twin, "disconnect");
  trouble("midiOutShortMsg", { result: NO_DRIVER });
  output.send(noteOn(1, 60, 1));
  await assertCode(output.drain(), "portLost", "WinMM error 6");
  await until(() => losses.length === 1);
});

withStandIn("an input that was replugged unseen is found out", async ({ loop, trouble }) => {
  const { input, output, events } = await loop("Loop A", { reconnect: true });
  const returns = collect(input, "reconnect");
  trouble("midiInStart", { result: NO_DRIVER });
  block(1100);
  await until(() => returns.length === 1);
  output.send(programChange(1, 1));
  await until(() => events.length === 1);
});

withStandIn("a driver that is busy or slow loses nothing", async ({ loop, trouble }) => {
  const { output, events } = await loop("Loop A");
  for (const how of [{ result: NOT_READY, count: 30 }, { ms: 1, count: 400 }]) {
    trouble("midiOutShortMsg", how);
    output.send(numbered(500));
    await until(() => events.length === 500);
    assertEquals(messagesOf(events.splice(0)), numbered(500));
  }
});

withStandIn("a close that hangs is reported, and other ports go on", async (t) => {
  const input = await t.midi.openInput("Loop A");
  const { output, events } = await t.loop("Loop B");
  const openBefore = t.openCount();
  t.trouble("midiInReset", { ms: 4500 });
  const closing = input.close();
  output.send(programChange(1, 1));
  await until(() => events.length === 1);
  await closing;
  const [{ error }] = t.errors.splice(0);
  assertEquals(error.code, "portBusy");
  assertStringIncludes(error.message, "WinMM hangs");
  await until(() => t.openCount() < openBefore);
});

withStandIn("a lost port whose driver then hangs is one loss, and no second error", async (t) => {
  const openBefore = t.openCount();
  for (const [open, call] of [["openOutput", "midiOutLongMsg"], ["openInput", "midiInReset"]]) {
    t.plug("Synth");
    const port = await t.midi[open]("Synth");
    const losses = collect(port, "disconnect");
    t.trouble(call, { ms: 4000 });
    port.send?.(sysexOf(10));
    if (port.send) await until(() => t.troubleLeft() === 0);
    t.plug("Other");
    await until(() => losses.length === 1 && t.openCount() === openBefore);
  }
});

windowsTest("WinMM: an API of another system is refused, with no call for RtMidi", async () => {
  for (const api of ["alsa", "coremidi"]) {
    await assertCode(openMidi({ api }), "backendUnavailable", `Windows has no ${api}`);
  }
});
