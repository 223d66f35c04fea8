// macOS, as far as doubles of RtMidi, CoreMIDI and Mach can show it.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { encode, MidiError, noteOn } from "@tactus/midi";
import { openMidi } from "@tactus/midi/ffi";
import { toCString } from "../../ffi/os/c_types.ts";
import { openTiming } from "../../ffi/os/macos.ts";
import { Ring } from "../../ffi/realtime/shared/ring.ts";
import { CallbackReaders } from "../../ffi/rtmidi/callback/readers.ts";
import { Handover } from "../../ffi/rtmidi/callback/thread.ts";
import { conformance } from "../conformance/suite.ts";
import { has, unless } from "../support/needs.ts";
import { block, startScript, until } from "../support/process.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

const test = unless((Deno.build.os !== "linux" || !has("cc")) && "needs cc on Linux");
const HANDS = {
  double_plug: { parameters: ["buffer"], result: "void" },
  double_packet: { parameters: ["i32", "buffer", "i32"], result: "void" },
  double_skew_next_delta: { parameters: ["f64"], result: "void" },
  double_handles: { parameters: [], result: "i32" },
  double_refuse_clients: { parameters: ["i32"], result: "void" },
  double_flood: { parameters: [], result: "void" },
  double_clients: { parameters: [], result: "i32" },
  double_polls: { parameters: [], result: "i32" },
  double_policy: { parameters: ["buffer"], result: "void" },
};
const folder = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));

/** A new file each time, so that no test finds another's devices. */
function build() {
  const [original, library] = [`${folder}/double.so`, `${folder}/${crypto.randomUUID()}.so`];
  const args = ["-shared", "-fPIC", `${import.meta.dirname}/coremidi_double.c`, "-o", original];
  if (!has(original)) assert(new Deno.Command("cc", { args }).outputSync().success);
  Deno.copyFileSync(original, library);
  return library;
}

function withDouble(name, fn) {
  test(`macOS double: ${name}`, async () => {
    const library = build();
    const loaded = Deno.dlopen(library, HANDS);
    const hands = loaded.symbols;
    hands.double_plug(toCString("Keys"));
    const packet = (bytes) => hands.double_packet(0, Uint8Array.from(bytes), bytes.length);
    try {
      await fn({ library, hands, packet });
      assertEquals([hands.double_handles(), hands.double_polls()], [0, 0]);
    } finally {
      loaded.close();
    }
  });
}

conformance({
  label: "macOS double",
  test,
  open: () => openMidi({ library: build() }),
  burst: 2000,
  sysexSizes: [4104, 16_000],
});

withDouble("input is called back, with its times, while the script is blocked", async (t) => {
  await using midi = await openMidi({ library: t.library });
  const events = collect(await midi.openInput("Keys"));
  const sent = numbered(300);
  const times = [];
  // A delta can be negative, or repeat that of its packet.
  for (const [index, skew] of [0, -5, 5].entries()) {
    t.hands.double_skew_next_delta(skew);
    times.push(midi.clock.now());
    t.packet(sent.slice(index * 100, index * 100 + 100).flatMap((each) => [...encode(each)]));
    block(700);
  }
  await until(() => events.length === sent.length);
  assertEquals(messagesOf(events), sent);
  for (const [index, time] of times.entries()) {
    const late = events[index * 100].time - time;
    assert(late > -3 && late < 690, `${late} ms`);
  }
});

withDouble("what follows an interrupted SysEx is not taken for its data", async (t) => {
  await using midi = await openMidi({ library: t.library });
  const input = await midi.openInput("Keys");
  const [events, problems] = [collect(input), collect(input, "problem")];
  // RtMidi joins all packets up to one that ends in F7.
  t.packet([0xf0, 1, 2, 0x90, 60, 100, ...encode(sysexOf(5))]);
  await until(() => events.length >= 2 && events.at(-1).message.type === "sysex");
  assertEquals(messagesOf(events), [noteOn(1, 60, 100), sysexOf(5)]);
  assertEquals(problems.length, 1);
});

withDouble("a SysEx must fit a packet list, and a name RtMidi's buffer", async ({ library }) => {
  await using midi = await openMidi({ library });
  const name = "x".repeat(127);
  const arrival = (await midi.createInput(name)).waitFor("sysex");
  const output = await midi.openOutput(name, { bytesPerSecond: Infinity });
  assertThrows(() => output.send(sysexOf(65_523)), RangeError, "the limit is");
  output.send(sysexOf(65_522));
  assertEquals((await arrival).message, sysexOf(65_522));
  await assertRejects(() => midi.createOutput(`${name}x`), MidiError, "longer than 127 bytes");
  await assertRejects(() => midi.createInput("Flügel"), MidiError, "must be ASCII");
});

withDouble("a refused client is an error, and one that is given is kept", async (t) => {
  t.hands.double_refuse_clients(-304);
  const error = await assertRejects(() => openMidi({ library: t.library }), MidiError, "-304");
  assertEquals(error.code, "backendUnavailable");
  t.hands.double_refuse_clients(0);
  for (let round = 0; round < 2; round++) await (await openMidi({ library: t.library })).close();
  assertEquals(t.hands.double_clients(), 1);
});

withDouble("inputs close under a flood, and leave no thread or descriptor", async (t) => {
  t.hands.double_flood();
  const round = async () => {
    await using midi = await openMidi({ library: t.library });
    for (let count = 0; count < 5; count++) {
      const input = await midi.openInput("Keys");
      await input.waitFor("timingClock");
      if (count > 0) await input.close();
    }
  };
  const held = () =>
    ["fd", "task"].map((name) => [...Deno.readDirSync(`/proc/self/${name}`)].length);
  await round();
  const before = held();
  for (let count = 0; count < 3; count++) await round();
  await until(() => held().every((count, at) => count <= before[at]), () => `${before} ${held()}`);
});

for (
  const [how, code] of [["Deno.exit(7)", 7], ['throw new Error("x")', 1], ["input.close()", 0]]
) {
  withDouble(`a script ends on ${how} under a flood`, async ({ library }) => {
    await using script = startScript(`
      const library = ${JSON.stringify(library)};
      Deno.dlopen(library, ${JSON.stringify(HANDS)}).symbols.double_flood();
      const input = await (await openRtMidi({ library })).createInput("flooded");
      await input.waitFor("timingClock");
      ${how};`);
    const { code: status, signal } = await script.ended();
    assertEquals([status, signal], [code, null], script.stderr);
  });
}

withDouble("input goes on, whole, after an error that the script survives", async ({ library }) => {
  await using script = startScript(`
    const library = ${JSON.stringify(library)};
    const hands = Deno.dlopen(library, ${JSON.stringify(HANDS)}).symbols;
    hands.double_plug(new TextEncoder().encode("Keys\\0"));
    const press = (note) => hands.double_packet(0, Uint8Array.of(0x90, note, 1), 3);
    const input = await (await openRtMidi({ library })).openInput("Keys");
    input.on("noteOn", ({ message: { note } }) => {
      console.log(note);
      if (note === 2) press(3);
      if (note === 3) input.close();
    });
    // A listener that is added this late comes after those of Tactus.
    setTimeout(() => {
      addEventListener("error", (event) => (event.preventDefault(), press(1), press(2)));
      throw new Error("survived");
    });`);
  assertEquals([(await script.ended()).code, script.stdout], [0, "1\n2\n3\n"], script.stderr);
});

withDouble("the thread asks for the time-constraint policy, in ticks", ({ library, hands }) => {
  openTiming({ flag: new SharedArrayBuffer(4) }, library).close();
  const words = new Uint32Array(7);
  hands.double_policy(words);
  const [thread, flavor, count, ...policy] = words;
  assertEquals([thread, flavor, count, policy], [259, 2, 4, [0, 24_000, 48_000, 1]]);
});

Deno.test("macOS: sleeps that run a quarter over still end in time, also without Mach", () => {
  const timing = openTiming({ flag: new SharedArrayBuffer(4) }, "/no/such/library");
  const { wait } = Atomics;
  let [now, sleeps] = [0, 0];
  Atomics.wait = (_flag, _index, _value, ms) => void (now += ms + Math.min(5, ms / 4), sleeps++);
  try {
    for (const length of [0.1, 1, 20, 200]) {
      for (now = sleeps = 0; now < length;) timing.sleep(length - now);
      assert(now - length <= timing.margin.min && sleeps < 8, `${now} ms in ${sleeps} sleeps`);
    }
  } finally {
    Atomics.wait = wait;
  }
});

Deno.test("macOS: input that came before its reader is kept, and a closed input's is not", () => {
  const buffer = Ring.allocate(1024);
  const [ring, readers] = [new Ring(buffer), new CallbackReaders(buffer, { now: () => 0 })];
  const heard = [];
  const open = (input) =>
    readers.open(input, {
      receive: ([byte]) => heard.push([input, byte]),
      overflow: (count) => heard.push([input, `${count} lost`]),
    });
  const deliver = (input, byte) =>
    ring.write(Handover.delivery, input, 0, 0, 0, 0, Uint8Array.of(byte));
  const first = open(1);
  deliver(2, 0xfa), deliver(1, 0xf8), ring.write(Handover.loss, 2, 9, 0, 0, 0);
  first.read(0);
  first.close();
  deliver(1, 0xfe), deliver(2, 0xfc);
  open(2).read(0);
  assertEquals(heard, [[1, 0xf8], [2, 0xfa], [2, "9 lost"], [2, 0xfc]]);
});
