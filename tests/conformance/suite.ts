// What every backend must do. Nothing here knows which one it runs on.
import { assert, assertEquals, assertFalse, assertRejects, assertThrows } from "@std/assert";
import fc from "fast-check";
import * as tactus from "@tactus/midi";
import { block, until } from "../support/process.ts";
import { anyMessage } from "../support/property.ts";
import { collect, messagesOf, numbered, sysexOf } from "../support/traffic.ts";

const { controlChange, noteOn, nrpnMessages, programChange, songSelect } = tactus;
/** How far off a backend's own stamps may be, as they are on an emulated machine. */
const STAMP_MS = 10;
const HOUR = 3_600_000;
const on = noteOn(1, 60, 100);
const end = noteOn(1, 60, 0);
const pedal = (value) => controlChange(2, 64, value);

/**
 * `burst` and `sysexSizes` are as much as the backend is promised to carry in one go.
 *
 * A backend with no virtual ports gives `loops`: two pairs of port names, `{ output, input }`, where
 * what is sent to the output arrives at the input. Tests of virtual ports are then left out.
 */
export function conformance({ label, test, open, burst, sysexSizes, loops = undefined }) {
  const [loop, spare] = loops ?? [];
  const loopName = loop?.output ?? "loop";
  const check = (name, fn) =>
    test(`${label}: ${name}`, async () => {
      await using midi = await open();
      const errors = collect(midi, "error");
      const input = await (loop ? midi.openInput(loop.input) : midi.createInput("loop"));
      const output = await midi.openOutput(loopName);
      const events = collect(input);
      /** All that has arrived by the time a marker, sent now, comes round. */
      const heard = async () => {
        output.send(songSelect(127));
        await until(() => events.at(-1)?.message.song === 127);
        return messagesOf(events.splice(0)).slice(0, -1);
      };
      await fn({ midi, input, output, events, errors, heard, now: () => midi.clock.now() });
      assertEquals(errors, []);
    });
  const checkVirtual = loops === undefined ? check : () => {};

  check("every type of message comes round, in order", async ({ output, events, input, now }) => {
    const sent = fc.sample(anyMessage, { seed: 7, numRuns: 400 });
    assertEquals(new Set(sent.map(({ type }) => type)).size, 18);
    const start = now();
    for (const message of sent) output.send(message);
    await until(() => events.length >= sent.length);
    assertEquals(messagesOf(events), sent);
    assert(events.every(({ port }) => port === input.name));
    assert(events.every(({ time }, at) => time >= (events[at - 1]?.time ?? start - STAMP_MS)));
    assert(events.at(-1).time <= now());
  });

  checkVirtual("a virtual output reaches every input that opens it", async ({ midi }) => {
    const source = await midi.createOutput("source");
    const lists = [
      collect(await midi.openInput("source")),
      collect(await midi.openInput("SOURCE")),
    ];
    source.send(programChange(3, 9));
    await until(() => lists.every((events) => events.length > 0));
    assertEquals(lists.map(messagesOf), [[programChange(3, 9)], [programChange(3, 9)]]);
  });

  checkVirtual("a name matches exactly first, then as a unique part", async ({ midi }) => {
    for (const name of ["Zither", "Zither Two", "Zither Three"]) await midi.createInput(name);
    assert((await midi.openOutput("Zither")).name.endsWith("Zither"));
    assert((await midi.openOutput("ER tw")).name.endsWith("Zither Two"));
    const several = await assertRejects(() => midi.openOutput("zither t"), Error, "several");
    assert(/Zither Two".*Zither Three"/.test(several.message), several.message);
    const none = await assertRejects(() => midi.openOutput("lute"), Error, "no port matches");
    assert(none.message.includes('Zither Two"'), none.message);
    for (const { name } of await midi.listOutputs()) {
      if (name.includes("Zither")) assertEquals((await midi.openOutput(name)).name, name);
    }
  });

  check("opening a port adds none to the lists", async ({ midi }) => {
    const before = [await midi.listInputs(), await midi.listOutputs()];
    await midi.openOutput(loopName);
    assertEquals([await midi.listInputs(), await midi.listOutputs()], before);
  });

  check("timed messages leave by time, and none early", async ({ midi, output, events, now }) => {
    const [a, b, c] = numbered(3);
    const at = now() + 500;
    output.send(c, { at: at + 40 });
    output.send(a, { at });
    midi.scheduler.insert({ at, message: b, to: output });
    midi.scheduler.insert({ at: at + 60, message: on, duration: 20, to: output });
    await until(() => events.length === 5);
    assertEquals(messagesOf(events), [a, b, c, on, end]);
    [0, 0, 40, 60, 80].forEach((offset, index) =>
      assert(events[index].time >= at + offset - STAMP_MS)
    );
  });

  check("the answer of cancel is true, also in a race", async ({ output, heard, now }) => {
    const messages = numbered(600);
    const start = now() + 10;
    const tasks = messages.map((message, index) => output.send(message, { at: start + index / 4 }));
    const expected = [];
    for (const [index, task] of tasks.entries()) {
      while (now() < start + index / 4 - (index % 3) / 50);
      if (index % 100 === 0) await new Promise((resolve) => setTimeout(resolve, 1));
      if (!task.cancel()) expected.push(messages[index]);
      assertFalse(task.cancel());
    }
    await output.drain();
    assertEquals(await heard(), expected);
  });

  check("thousands that wait for seconds keep their order and can be cancelled", async (setup) => {
    const { midi, output, heard, now } = setup;
    const other = await midi.openOutput(loopName);
    const far = numbered(3000).map((message) => other.send(message, { at: now() + HOUR }));
    const start = now() + 3000;
    const sent = numbered(900).map((message, index) => ({ message, at: start + index % 7 * 200 }));
    const tasks = sent.map(({ message, at }) => output.send(message, { at }));
    output.playNote(on, { at: start + 1300, duration: 10 });
    const drained = output.drain();
    const kept = sent.filter((_, index) => index % 3 > 0 || !tasks[index].cancel());
    const otherDrained = other.drain();
    assert(far.slice(2000).every((task) => task.cancel()));
    other.clear();
    await Promise.all([drained, otherDrained]);
    assertEquals(await heard(), [...messagesOf(kept.sort((a, b) => a.at - b.at)), on, end]);
    assertFalse([...far, ...tasks].some((task) => task.cancel()));
  });

  check("cancelling a note that sounds ends it", async ({ output, events, heard }) => {
    const note = output.playNote(on, { duration: HOUR });
    await until(() => events.length === 1);
    assert(note.cancel());
    assertEquals(await heard(), [on, end]);
    assertFalse(note.cancel());
  });

  check("a key that is played again ends first", async ({ output, heard }) => {
    output.playNote(on, { duration: HOUR });
    output.playNote(noteOn(1, 60, 1), { duration: 5 });
    await output.drain();
    assertEquals(await heard(), [on, end, noteOn(1, 60, 1), end]);
  });

  check("parameters and 14-bit controllers are assembled", async ({ midi, output }) => {
    const options = { scanTimeout: 1000 };
    const input =
      await (spare ? midi.openInput(spare.input, options) : midi.createInput("scan", options));
    output = await midi.openOutput(spare?.output ?? "scan");
    const [parameters, controllers] = [collect(input, "parameter"), collect(input, "controller")];
    for (const message of nrpnMessages(3, 421, 15000)) output.send(message);
    for (const [number, value] of [[6, 9], [7, 1], [39, 2]]) {
      output.send(controlChange(3, number, value));
    }
    await until(() => parameters.length === 2);
    const brief = ({ message: { number, controller, value, bits } }) => [
      number ?? controller,
      value,
      bits,
    ];
    assertEquals(parameters.map(brief), [[421, 15000, 14], [421, 9, 7]]);
    assertEquals(controllers.map(brief), [[7, 130, 14]]);
  });

  check(`a burst of ${burst} arrives complete and in order`, async ({ output, heard }) => {
    const sent = numbered(burst);
    for (const message of sent) output.send(message);
    assertEquals(await heard(), sent);
  });

  check(`SysEx of ${sysexSizes.join(", ")} bytes arrives whole`, async ({ output, heard }) => {
    const sent = [2, 3, 31, 32, 33, 64, 65, ...sysexSizes].flatMap((size) => [sysexOf(size), end]);
    for (const message of sent) output.send(message);
    assertEquals(await heard(), sent);
  });

  check("a SysEx that cannot be carried throws and names the limit", ({ output }) => {
    assertThrows(() => output.send(sysexOf(2 ** 20 + 3)), RangeError, "the limit is");
  });

  check("nothing is lost while the script is blocked", async ({ output, heard }) => {
    const sent = numbered(300);
    for (const message of sent) output.send(message);
    block(1500);
    assertEquals(await heard(), sent);
  });

  check("synchronize holds listeners back and loses nothing", async (setup) => {
    const { midi, output, events, heard, now } = setup;
    const sent = numbered(50);
    {
      using _ = midi.scheduler.synchronize();
      for (const message of sent) output.send(message, { at: now() + 5 });
      await output.drain();
      await midi.scheduler.sleep(50);
      assertEquals(events, []);
    }
    assertEquals(await heard(), sent);
  });

  check("a listener that throws is reported and stops nothing", async (setup) => {
    const { input, output, errors, heard } = setup;
    input.on("noteOn", () => JSON.parse("{"));
    const later = collect(input, "noteOn");
    output.send(end);
    assertEquals(await heard(), [end]);
    assertEquals(later.length, 1);
    assertEquals(errors.splice(0).map(({ error }) => error.name), ["SyntaxError"]);
  });

  check(
    "for await gets every message and ends with the input",
    async ({ input, output, heard }) => {
      const all = Array.fromAsync(input);
      for (const message of numbered(20)) output.send(message);
      await heard();
      await output.close();
      await input.close();
      assertEquals(messagesOf(await all), [...numbered(20), songSelect(127)]);
    },
  );

  check("clear cancels, ends the notes and lifts the pedal", async ({ output, heard, now }) => {
    output.send(pedal(127));
    output.playNote(on, { duration: HOUR });
    output.send(noteOn(2, 64, 1));
    const later = output.send(programChange(1, 1), { at: now() + HOUR });
    output.clear();
    assertFalse(later.cancel());
    await output.drain();
    assertEquals(await heard(), [
      pedal(127),
      on,
      noteOn(2, 64, 1),
      end,
      noteOn(2, 64, 0),
      pedal(0),
    ]);
  });

  check("panic silences all 16 channels", async ({ output, heard }) => {
    output.panic();
    const messages = await heard();
    for (const controller of [64, 120, 123]) {
      const channels = messages.filter((m) => m.controller === controller && m.value === 0);
      assertEquals(new Set(channels.map(({ channel }) => channel)).size, 16);
    }
  });

  check("a panic that cuts closing short still goes out whole", async ({ midi, events }) => {
    const output = await midi.openOutput(loopName, { bytesPerSecond: tactus.DIN_BYTES_PER_SECOND });
    for (let note = 0; note < 30; note++) output.playNote(noteOn(1, note, 1), { duration: HOUR });
    const closing = output.close();
    output.panic();
    await closing;
    await until(() => events.filter(({ message }) => message.controller === 120).length === 16);
  });

  check("close lets what is scheduled go, then ends what sounds", async (setup) => {
    const { output, events, now } = setup;
    output.send(pedal(127));
    output.send(on, { at: now() + 30 });
    await Promise.all([output.close(), output.close()]);
    await until(() => events.length === 4);
    assertEquals(messagesOf(events), [pedal(127), on, end, pedal(0)]);
  });

  check("use after close throws", async ({ midi, input, output }) => {
    await midi.close();
    await Promise.all([midi.close(), input.close(), output.close()]);
    assertEquals([input.state, output.state], ["closed", "closed"]);
    for (
      const use of [
        () => output.send(on),
        () => output.playNote(on, { duration: 1 }),
        () => output.clear(),
        () => output.panic(),
        () => input.on("message", () => {}),
        () => input[Symbol.asyncIterator](),
        () => midi.scheduler.insert({ run() {} }),
      ]
    ) assertThrows(use, Error, "closed");
    await assertRejects(() => output.drain(), Error, "closed");
    await assertRejects(() => midi.listInputs(), Error, "closed");
    await assertRejects(() => midi.createInput("x"), Error, "closed");
  });

  check("closing is safe from inside a listener, under a flood", async ({ midi }) => {
    const source = await (spare ? midi.openOutput(spare.output) : midi.createOutput("flood"));
    const input = await midi.openInput(spare?.input ?? "flood");
    let count = 0;
    const closed = Promise.withResolvers();
    input.on("message", () => ++count === 100 && closed.resolve(input.close()));
    for (const message of numbered(burst)) source.send(message);
    await closed.promise;
    source.clear();
    await source.close();
    assertEquals(count, 100);
  });

  checkVirtual("ports that come and go are announced, and can be awaited", async ({ midi }) => {
    const [added, removed] = [collect(midi, "portAdded"), collect(midi, "portRemoved")];
    const isOurs = ({ name, direction }) => name.endsWith("latecomer") && direction === "output";
    const opening = midi.openOutput("latecomer", { wait: true });
    const giveUp = new AbortController();
    const never = midi.openInput("never comes", { wait: true, signal: giveUp.signal });
    const device = await midi.createInput("latecomer");
    const output = await opening;
    const losses = collect(output, "disconnect");
    await device.close();
    await until(() => removed.some(isOurs) && losses.length === 1);
    assertEquals([added.filter(isOurs).length, removed.filter(isOurs).length], [1, 1]);
    assertThrows(() => output.send(on), Error, "disconnected");
    giveUp.abort();
    await assertRejects(() => never, DOMException);
  });

  checkVirtual("ports reconnect by name, and count what they missed", async ({ midi }) => {
    let [sink, source] = [await midi.createInput("sink"), await midi.createOutput("source")];
    const output = await midi.openOutput("sink", { reconnect: true });
    const input = await midi.openInput("source", { reconnect: true });
    const [back, arrived] = [collect(output, "reconnect"), collect(input)];
    await Promise.all([sink.close(), source.close()]);
    await until(() => output.state === "disconnected" && input.state === "disconnected");
    output.send(programChange(1, 1));
    sink = await midi.createInput("sink");
    const events = collect(sink);
    source = await midi.createOutput("source");
    await until(() => back.length === 1 && input.state === "open");
    output.send(programChange(1, 2));
    source.send(programChange(1, 3));
    await until(() => events.at(-1)?.message.program === 2 && arrived.length === 1);
    assertEquals([back[0].dropped, messagesOf(events)], [1, [programChange(1, 2)]]);
  });
}
