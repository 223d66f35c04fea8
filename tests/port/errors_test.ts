import { assert, assertEquals } from "@std/assert";
import * as tactus from "@tactus/midi";
import { sysexOf } from "../support/traffic.ts";
import { openDevice, openLoop } from "./support.ts";

const { MidiError, noteOn } = tactus;

async function assertCode(code, call, kind = Error) {
  const error = await Promise.resolve().then(call).then(() => "no error", (error) => error);
  assert(error instanceof MidiError && error instanceof kind, `${call}: ${error}`);
  assertEquals(error.code, code);
}

/** The arguments of each call of `console.error` during `work`. */
async function printedBy(work) {
  const [printed, original] = [[], console.error];
  console.error = (...values) => printed.push(values);
  try {
    await work();
  } finally {
    console.error = original;
  }
  return printed;
}

Deno.test("each error of a port has its code", async () => {
  await using t = await openLoop();
  const { midi, input, output } = t;
  midi.plug("synth 2");
  await assertCode("portNotFound", () => midi.openInput("lute"));
  await assertCode("portNotFound", () => midi.unplug("lute"));
  await assertCode("portAmbiguous", () => midi.openOutput("syn"));
  await assertCode("limitExceeded", () => output.send(sysexOf(2 ** 20 + 3)), RangeError);
  await assertCode(
    "limitExceeded",
    () => output.send(Array(65).fill(sysexOf(2 ** 20))),
    RangeError,
  );
  await input.close();
  await assertCode("portClosed", () => input.on("message", () => {}));
  midi.unplug("synth");
  await assertCode("portLost", () => output.send(noteOn(1, 60)));
  assertEquals(t.errors.pop().error.code, "portLost");
  await midi.close();
  await assertCode("portClosed", () => midi.listInputs());
  await assertCode("portClosed", () => midi.scheduler.insert({ run() {} }));
  assert(!(new RangeError("of the script") instanceof MidiError));
});

Deno.test("each error that a driver causes has its code", async () => {
  await using t = openDevice();
  await assertCode("notSupported", () => t.midi.createInput("x"));
  await t.midi.openInput("synth", { reconnect: true });
  const output = await t.midi.openOutput("synth", { reconnect: true });
  t.inputLink.overflow(1);
  t.inputLink.receive(Uint8Array.from({ length: 2 ** 20 + 9 }, (_, at) => at === 0 ? 0xf0 : 1));
  await t.setPlugged(false);
  output.send(noteOn(1, 60));
  await t.setPlugged(true);
  assertEquals(t.errors.map(({ code }) => code), Array(3).fill("messagesDropped"));
  t.onOpen = (link) => link.lost();
  await assertCode("portLost", () => t.midi.openOutput("synth"));
  t.fail(new Error("no more"));
  await assertCode("backendFailed", () => t.midi.listOutputs());
});

Deno.test("a lost port that nobody listens for prints one line", async () => {
  await using t = openDevice();
  t.stopListening();
  await t.midi.openOutput("synth");
  assertEquals(await printedBy(() => t.outputLink.lost(new Error("cable\n\x1bpulled"))), [
    ['Lost output "synth": cable pulled'],
  ]);
});

Deno.test("an error of the script's own is printed with its stack", async () => {
  await using t = openDevice();
  t.stopListening();
  const error = new Error("a typo");
  t.midi.scheduler.insert({ run: () => Promise.reject(error) });
  assertEquals(await printedBy(() => t.clock.advance(0)), [[error]]);
});

Deno.test("an async task that is running when the system closes does not run again", async () => {
  await using t = openDevice();
  let runs = 0;
  t.midi.scheduler.insert({ run: async () => (runs++, await t.midi.scheduler.sleep(10), 20) });
  await t.clock.advance(5);
  await t.midi.close();
  await t.clock.advance(100);
  assertEquals(runs, 1);
});

Deno.test("a wrong signal, loose bytes and a silent device each get an error that says so", async () => {
  const clock = new tactus.VirtualClock();
  await using midi = await tactus.openLoopback({ clock });
  midi.plug("synth");
  const [input, output] = [await midi.openInput("synth"), await midi.openOutput("synth")];
  const signal = new AbortController();
  for (
    const [call, text] of [
      [() => input.collect("sysex", { idle: 1, signal }), "must be an AbortSignal"],
      [() => input.waitFor("sysex", { signal }), "must be an AbortSignal"],
      [() => midi.openInput("synth", { signal }), "must be an AbortSignal"],
      [() => tactus.requestIdentity(input, output, { signal }), "must be an AbortSignal"],
      [() => output.send(0x90, 60, 100), "Uint8Array.of(0x90, 60, 100)"],
      [() => clock.run(tactus.requestIdentity(input, output)), "No identity reply"],
    ]
  ) {
    const message = await Promise.resolve().then(call).then(String, (error) => error.message);
    assert(message.includes(text), message);
  }
});
