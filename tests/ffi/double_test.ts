// CoreMIDI and WinMM, as far as a double of RtMidi can show them.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { noteOn, programChange } from "@tactus/midi";
import { openRtMidi } from "@tactus/midi/ffi";
import { toCString } from "../../ffi/os/c_types.ts";
import { conformance } from "../conformance/suite.ts";
import { has, unless } from "../support/needs.ts";
import { block, startScript, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

const test = unless((Deno.build.os === "windows" || !has("cc")) && "needs cc and pthreads");
const HANDS = {
  double_plug: { parameters: ["buffer"], result: "void" },
  double_unplug: { parameters: ["i32"], result: "void" },
  double_unplug_during_next_open: { parameters: ["i32"], result: "void" },
  double_hang: { parameters: ["bool", "bool"], result: "void" },
  double_packet: { parameters: ["i32", "buffer", "i32"], result: "void" },
  double_skew_next_delta: { parameters: ["f64"], result: "void" },
  double_warnings: { parameters: [], result: "i32" },
  double_sends: { parameters: [], result: "i32" },
  double_handles: { parameters: [], result: "i32" },
};
const folder = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));

/** A new file each time, so that no test finds another's devices. */
function build(api, version) {
  const library = `${folder}/${crypto.randomUUID()}.so`;
  const defines = [`-DAPI=${{ coremidi: 1, winmm: 4 }[api]}`, `-DVERSION=${version}`];
  const args = ["-shared", "-fPIC", ...defines, `${import.meta.dirname}/rtmidi_double.c`];
  assert(new Deno.Command("cc", { args: [...args, "-o", library] }).outputSync().success);
  return library;
}

function withDouble(name, api, version, devices, fn) {
  test(`${api} double: ${name}`, async () => {
    const library = build(api, version);
    const loaded = Deno.dlopen(library, HANDS);
    const hands = loaded.symbols;
    const plug = (device) => hands.double_plug(toCString(device));
    devices.forEach(plug);
    try {
      await using midi = await openRtMidi({ library });
      const names = async () => (await midi.listOutputs()).map(({ name }) => name);
      assertEquals(midi.api, api);
      await fn({ midi, hands, plug, names });
      await midi.close();
      assertEquals([hands.double_warnings(), hands.double_handles()], [0, 0]);
    } finally {
      loaded.close();
    }
  });
}

conformance({
  label: "coremidi double",
  test,
  open: () => openRtMidi({ library: build("coremidi", 6) }),
  burst: 2000,
  sysexSizes: [4104, 16_000],
});

withDouble("repeated deltas put no message in the future", "coremidi", 5, ["Keys"], async (t) => {
  const events = collect(await t.midi.openInput("Keys"));
  const chord = Uint8Array.of(0x90, 60, 1, 0x90, 64, 1, 0x90, 67, 1);
  t.hands.double_packet(0, chord, 9);
  block(1000);
  const sent = t.midi.clock.now();
  t.hands.double_packet(0, chord, 9);
  block(1500);
  await until(() => events.length === 6);
  // Summed, the deltas would put the last note 2,000 ms after the first of its chord.
  assert(events.slice(3).every(({ time }) => time > sent - 2 && time < sent + 900));
});

withDouble("a negative delta loses no message", "coremidi", 5, ["Keys"], async (t) => {
  const events = collect(await t.midi.openInput("Keys"));
  for (const seconds of [-1, -0.001, 0]) {
    t.hands.double_skew_next_delta(seconds);
    t.hands.double_packet(0, Uint8Array.of(0x90, 60, seconds === 0 ? 0 : 1), 3);
  }
  await until(() => events.at(-1)?.message.velocity === 0);
  assertEquals(events.length, 3);
  assert(events[0].time <= events[1].time);
});

withDouble("equal names never swap devices", "coremidi", 6, ["Pad", "Pad"], async (t) => {
  assertEquals(await t.names(), ["Pad", "Pad #2"]);
  const arrival = (await t.midi.openInput("Pad #2")).waitFor("noteOn");
  t.hands.double_packet(1, Uint8Array.of(0x90, 60, 1), 3);
  await arrival;
  t.midi.on("error", () => {});
  const first = await t.midi.openOutput("Pad", { reconnect: true });
  t.hands.double_unplug(0);
  assertEquals(await t.names(), ["Pad"]);
  await t.midi.scheduler.sleep(600);
  assertEquals(first.state, "disconnected");
  t.plug("Pad");
  await until(() => first.state === "open");
});

withDouble("names outlive indexes", "winmm", 5, ["Gone", "Synth 1", "É".repeat(140)], async (t) => {
  const output = await t.midi.openOutput("Synth 1");
  t.hands.double_unplug(0);
  assertEquals(await t.names(), ["Synth 1", "É".repeat(140)]);
  assertEquals(output.state, "open");
});

withDouble("a stale index never opens the wrong device", "winmm", 6, ["A", "B", "C"], async (t) => {
  const [b, c] = [collect(await t.midi.openInput("B")), collect(await t.midi.openInput("C"))];
  t.hands.double_unplug_during_next_open(0);
  (await t.midi.openOutput("B")).send(programChange(1, 1));
  await until(() => b.length + c.length > 0);
  assertEquals([b.length, c.length], [1, 0]);
});

withDouble("bursts and SysEx in chunks arrive", "winmm", 5, ["Cable"], async ({ midi }) => {
  const events = collect(await midi.openInput("Cable"));
  const output = await midi.openOutput("Cable");
  const sent = [sysexOf(4104), ...numbered(1000), sysexOf(1025), { type: "timingClock" }];
  for (const message of sent) output.send(message);
  await until(() => events.length === sent.length);
  assertEquals(messagesOf(events), sent);
});

withDouble("a dump of over 5 s is not taken for a hang", "winmm", 6, ["Cable"], async (t) => {
  const errors = collect(t.midi, "error");
  const events = collect(await t.midi.openInput("Cable"));
  const output = await t.midi.openOutput("Cable");
  output.send(sysexOf(18_000));
  await t.midi.scheduler.sleep(100);
  output.panic();
  await output.drain();
  await until(() => events.at(-1)?.message.type === "controlChange");
  assertEquals([events[0].message, errors], [sysexOf(18_000), []]);
});

withDouble("a dump holds up only its own output", "winmm", 6, ["Slow", "Keys"], async (t) => {
  const [slow, keys] = [await t.midi.openOutput("Slow"), await t.midi.openOutput("Keys")];
  const dumps = collect(await t.midi.openInput("Slow"));
  const notes = collect(await t.midi.openInput("Keys"));
  slow.send(sysexOf(10_000));
  keys.playNote(noteOn(1, 60, 1), { duration: 100 });
  await until(() => notes.length === 2);
  keys.panic();
  await until(() => notes.length > 2);
  // The double delivers a SysEx when the cable has carried it.
  assertEquals(dumps, []);
  await slow.drain();
  await until(() => dumps.length === 1);
  assertEquals(dumps[0].message, sysexOf(10_000));
});

withDouble("a device that returns as 2- Name reconnects", "winmm", 6, ["Synth"], async (t) => {
  const output = await t.midi.openOutput("Synth", { reconnect: true });
  const returns = collect(output, "reconnect");
  t.hands.double_unplug(0);
  t.plug("2- Synth");
  await until(() => returns.length === 1);
  const arrival = (await t.midi.openInput("2- Synth")).waitFor("programChange");
  output.send(programChange(1, 5));
  assertEquals((await arrival).message.program, 5);
});

/** Runs a script that has `hands`, and the `input` and `output` of the double's one device. */
function startOnWinMm(source) {
  const library = JSON.stringify(build("winmm", 6));
  return startScript(`
    const hands = Deno.dlopen(${library}, ${JSON.stringify(HANDS)}).symbols;
    hands.double_plug(new TextEncoder().encode("A\\0"));
    const midi = await openRtMidi({ library: ${library} });
    const [input, output] = [await midi.openInput("A"), await midi.openOutput("A")];
    ${source}`);
}

test("winmm double: closing an input that was unplugged does not abort", async () => {
  await using script = startOnWinMm(`
    input.on("disconnect", () => console.log("gone"));
    await output.close();
    hands.double_unplug(0);`);
  assertEquals([(await script.ended()).code, script.stdout, script.stderr], [0, "gone\n", ""]);
});

test("winmm double: exit waits for a dump only to end a note behind it", async () => {
  const note = "output.send(tactus.noteOn(1, 60, 1));";
  for (
    const [start, bytes, event, ending, code, sends] of [
      ["", 900_000, "unload", "Deno.exit()", 0, 0],
      [note, 10_000, "error", "throw new Error()", 1, 3],
    ]
  ) {
    await using script = startOnWinMm(`
      ${start}
      output.send(tactus.sysex(new Uint8Array(${bytes})));
      setTimeout(() => {
        addEventListener("${event}", () => console.log(hands.double_sends()));
        ${ending};
      }, 300);`);
    assertEquals([(await script.ended()).code, script.stdout], [code, `${sends}\n`], script.stderr);
  }
});

withDouble("a virtual port is an error", "winmm", 6, [], async ({ midi }) => {
  await assertRejects(() => midi.createInput("x"), Error, "WinMM has no virtual ports");
  await assertRejects(() => midi.createOutput("x"), Error, "WinMM has no virtual ports");
});

for (const [version, text] of [[5, "another program"], [7, "error creating the port"]]) {
  withDouble(
    `a port in use is an error (layout ${version})`,
    "winmm",
    version,
    ["A"],
    async (t) => {
      await t.midi.openOutput("A");
      await assertRejects(() => t.midi.openOutput("A"), Error, text);
    },
  );
}

withDouble("a failed send is a disconnection", "winmm", 6, ["Synth"], async (t) => {
  const output = await t.midi.openOutput("Synth");
  // The list looks the same afterwards, so only the send can tell.
  t.hands.double_unplug(0);
  t.plug("Synth");
  output.send(noteOn(1, 60, 1));
  await assertRejects(() => output.drain(), Error, "could not send");
});

for (
  const [what, hang, action, text] of [
    ["close", "true, false", "await input.close()", "WinMM hangs"],
    ["send", "false, true", "output.send(tactus.songStop())", "hangs in RtMidi"],
  ]
) {
  test(`winmm double: a ${what} that never returns is reported, and the script ends`, async () => {
    await using script = startOnWinMm(`hands.double_hang(${hang}); ${action};`);
    assertEquals((await script.ended()).signal, null);
    assertStringIncludes(script.stderr, text);
  });
}

test("RtMidi 4 is refused, and so is an API that was not built in", async () => {
  const [old, library] = [build("winmm", 4), build("winmm", 6)];
  await assertRejects(() => openRtMidi({ library: old }), Error, "RtMidi 4, and 5 or later");
  await assertRejects(() => openRtMidi({ library, api: "jack" }), Error, "(it has: winmm)");
});

test("a library that is not RtMidi is an error", async () => {
  const library = `${folder}/other.so`;
  const args = ["-shared", "-x", "c", "/dev/null", "-o", library];
  assert(new Deno.Command("cc", { args }).outputSync().success);
  await assertRejects(() => openRtMidi({ library }), Error, "it is not RtMidi");
});
